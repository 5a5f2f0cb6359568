"""From cells to a DataFrame, LaTeX, Markdown and CSV."""

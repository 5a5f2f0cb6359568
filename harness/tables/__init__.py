"""Formats cells as a DataFrame, LaTeX, Markdown or CSV."""

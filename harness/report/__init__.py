"""Which figures and tables a report has, and its pages. It reads runs.csv alone."""

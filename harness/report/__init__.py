"""The figures, tables and pages of a report, which is built from runs.csv and run.json alone."""

"""The store, runs.csv, reference values, best-known solutions and the reuse of results."""

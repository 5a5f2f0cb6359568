"""Reading and validation of suite files, and their expansion into jobs."""

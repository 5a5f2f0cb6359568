"""The studies. Each builds one section of a report, if the runs contain the data for it."""

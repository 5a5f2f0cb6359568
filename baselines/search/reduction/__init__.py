"""Variable fixing, and the reduction of each scenario to the minor that remains undecided."""

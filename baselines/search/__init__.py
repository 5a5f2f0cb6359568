"""The reduction, bound, tree search and heuristics of the anytime methods. See README.md."""

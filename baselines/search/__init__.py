"""The reduction, bound, tree and heuristics that the anytime methods share. See README.md here."""

"""Primal heuristics: single flips, tabu search, the cover search and the window search."""

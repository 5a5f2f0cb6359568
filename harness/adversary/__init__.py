"""The search for costs on which an algorithm has its highest approximation ratio."""

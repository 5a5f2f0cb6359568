"""Adapters for CBC and HiGHS, independent of matroids."""

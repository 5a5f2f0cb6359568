"""Seeded instance generators, most of which combine a structure with a cost model."""

from generators.blueprint import distribution, generate

__all__ = ["distribution", "generate"]

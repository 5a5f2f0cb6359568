"""Turns kernels into machine code, and keeps it. Only `compiler` and `lowering` import numba."""

"""Compilation and caching of kernels. Only `compiler` and `lowering` import numba."""

"""Benchmarks of speed, memory and solution quality against targets. Run them with `make bench`."""

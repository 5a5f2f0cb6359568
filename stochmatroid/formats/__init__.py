"""Readers and writers of instance files. The public ones are exported by `stochmatroid`."""

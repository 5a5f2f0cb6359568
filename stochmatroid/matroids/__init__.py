"""The matroid classes. Import them from `stochmatroid`."""

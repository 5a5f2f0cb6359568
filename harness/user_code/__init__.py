"""Loading, pickling, tracking and copying of user code."""

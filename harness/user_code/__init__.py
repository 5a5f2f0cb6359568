"""Loading, pickling, tracking and copying what users wrote."""

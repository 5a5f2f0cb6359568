"""The low-level operations of each kind of matroid. This package is internal and may change."""

"""The hash that identifies an instance in every table."""

import hashlib

import numpy as np

from stochmatroid import Instance


def instance_hash(instance: Instance) -> str:
    """Return a hash of an instance's numerical data, ignoring names and labels."""
    matroid = instance.matroid
    descriptor, arrays = matroid._identity()
    # An oracle has no arrays, so a minimum base serves as a partial identity.
    arrays = arrays or [matroid.minimum_base(instance.first_stage)]
    hasher = hashlib.sha256(f"{matroid.kind} {descriptor}".encode())
    for array in (*arrays, instance.first_stage, instance.second_stage, instance.probabilities):
        hasher.update(str(array.shape).encode())
        hasher.update(
            str(array.tolist()).encode() if array.dtype == object else np.ravel(array).data
        )
    return hasher.hexdigest()[:16]

"""The hash by which an instance is known in every table."""

import hashlib

import numpy as np

from stochmatroid import Instance


def instance_hash(instance: Instance) -> str:
    """Return a hash of an instance's numbers. Names and labels do not count."""
    matroid = instance.matroid
    word, arrays = matroid._identity()
    # An oracle has no arrays; a minimum base at least samples it.
    arrays = arrays or [matroid.minimum_base(instance.first_stage)]
    hasher = hashlib.sha256(f"{matroid.kind} {word}".encode())
    for array in (*arrays, instance.first_stage, instance.second_stage, instance.probabilities):
        hasher.update(str(array.shape).encode())
        hasher.update(
            str(array.tolist()).encode() if array.dtype == object else np.ravel(array).data
        )
    return hasher.hexdigest()[:16]

"""Union-find on an array of parents."""

from stochmatroid.arrays import Indices
from stochmatroid.kernels.compiled import helper


@helper
def find(parent: Indices, item: int) -> int:
    """Return the root of an item's set, with path halving."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@helper
def priority(item: int) -> int:
    """Return an item's position in a fixed pseudo-random order.

    Linking towards the higher priority keeps the depth of the trees logarithmic.
    """
    return (int(item) * 2654435761) & 0xFFFFFFFF


@helper
def link(parent: Indices, root: int, other_root: int) -> int:
    """Join two roots, and return the one that becomes the child."""
    if priority(root) > priority(other_root):
        root, other_root = other_root, root
    parent[root] = other_root
    return root


@helper
def unite(parent: Indices, one: int, other: int) -> bool:
    """Join the sets of two items, and return whether they differed.

    This is Rem's algorithm with splicing, which climbs both paths at once and stops where they
    meet. It keeps each parent at least as large as its child, so it cannot be mixed with `link`.
    """
    while parent[one] != parent[other]:
        is_lower = parent[one] < parent[other]
        low = one if is_lower else other
        other = other if is_lower else one
        one = parent[low]
        parent[low] = parent[other]
        if one == low:
            return True
    return False

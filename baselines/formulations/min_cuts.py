"""Separation of cuts with capacity below 1, by Nagamochi and Ibaraki's minimum-cut algorithm."""

import heapq

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.kernels.compiled import kernel
from stochmatroid.kernels.union_find import find, link

_MIN_CAPACITY = 1 - 1e-6


@kernel
def find_violated_cuts(edges: Indices, capacities: Floats, nodes: int) -> list[Flags]:
    """Return one side of each cut of capacity below 1 that the algorithm encounters.

    The list is empty only if the graph has no such violated cut. Nodes are contracted into groups,
    in rounds of three steps:

    1. A new group whose outgoing edges have a total capacity below 1 is a violated cut.
    2. The groups are visited in maximum adjacency order, in which the next group is the one most
       strongly attached to those already visited. If an edge raises an attachment to 1 or more, no
       violated cut separates its endpoints, so they are linked. The last two groups are also
       linked.
    3. Linked groups are merged.
    """
    sides = [np.zeros(0, np.bool_) for _ in range(0)]
    parent = np.arange(nodes)
    group = np.arange(nodes)
    changed = np.ones(nodes, np.bool_)
    groups = nodes
    while groups > 1:
        # Linked adjacency lists of the contracted graph; arc 2e and 2e+1 are edge e's two ends.
        first = np.full(nodes, -1)
        next_arc = np.empty(2 * len(edges), np.int64)
        degree = np.zeros(nodes)
        for edge in range(len(edges)):
            if capacities[edge] > 0 and group[edges[edge, 0]] != group[edges[edge, 1]]:
                for side in range(2):
                    node = group[edges[edge, side]]
                    next_arc[2 * edge + side] = first[node]
                    first[node] = 2 * edge + side
                    degree[node] += capacities[edge]
        for node in range(nodes):
            if group[node] == node and changed[node] and degree[node] < _MIN_CAPACITY:
                sides.append(group == node)

        attachment = np.zeros(nodes)
        visited = np.zeros(nodes, np.bool_)
        for start in range(nodes):
            if group[start] != start or visited[start]:
                continue
            queue = [(0.0, start)]
            previous = start
            last = start
            while queue:
                node = heapq.heappop(queue)[1]
                if visited[node]:
                    continue
                visited[node] = True
                previous = last
                last = node
                arc = first[node]
                while arc >= 0:
                    other = group[edges[arc // 2, 1 - arc % 2]]
                    if not visited[other]:
                        attachment[other] += capacities[arc // 2]
                        heapq.heappush(queue, (-attachment[other], other))
                        # Any cut between these two has at least this attachment as capacity.
                        if attachment[other] >= _MIN_CAPACITY:
                            link(parent, find(parent, node), find(parent, other))
                    arc = next_arc[arc]
            # The cut around the last node, checked above, is a minimum cut between these two.
            link(parent, find(parent, previous), find(parent, last))

        changed = np.zeros(nodes, np.bool_)
        before = groups
        for node in range(nodes):
            root = find(parent, node)
            if root != group[node]:
                changed[root] = True
                groups -= group[node] == node
            group[node] = root
        if groups == before:
            break
    return sides

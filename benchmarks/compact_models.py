"""Compact models: textbook integer programs of polynomial size, solved directly by HiGHS.

They share no reduction, bound or heuristic with the built-in methods, so they are an independent
baseline. Planar graphs use Williams's spanning-tree model, transversal matroids use the matching
model, and set covers use the standard covering model.
"""

from dataclasses import dataclass

import highspy
import networkx as nx
import numpy as np
from scipy import sparse

from baselines.solvers.highs import quiet_highs, run_interruptibly
from stochmatroid import (
    CographicMatroid,
    GraphicMatroid,
    Instance,
    Matroid,
    Solution,
    TransversalMatroid,
    evaluate,
)
from stochmatroid.arrays import Floats, Indices
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import independent_part

# The shapes of `generate` that have a compact model.
SHAPES = ("grid", "cographic-grid", "transversal", "set-cover")


@dataclass(frozen=True)
class _Program:
    """A minimisation over variables in [0, 1]. The first `binaries` are the first-stage choices."""

    costs: Floats
    binaries: int
    matrix: sparse.sparray
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class _BasePolytope:
    """A base polytope: the points `usage @ w` with `w >= 0` and `lower <= matrix @ w <= upper`."""

    usage: sparse.sparray
    matrix: sparse.sparray
    lower: Floats
    upper: Floats


def solve_compact_model(instance: Instance, time_limit: float | None = None) -> Solution:
    """Solve the compact model of an instance of one of the `SHAPES` with HiGHS, on one thread."""
    deadline = Deadline(time_limit)
    labels = getattr(instance.matroid, "node_labels", None)
    is_cover = labels is not None and labels[0] == "root"
    program = _cover_program(instance) if is_cover else _two_stage_program(instance)
    highs = _load_into_highs(program)
    run_interruptibly(highs, deadline)
    solution = highs.getSolution()
    values = np.array(solution.col_value[: program.binaries] if solution.value_valid else [])
    first_stage = independent_part(instance, np.flatnonzero(values > 0.5))
    bound = max(0.0, highs.getInfo().mip_dual_bound)
    details = {"time_limit_reached": deadline.limit_reached}
    return evaluate(instance, first_stage, lower_bound=bound, details=details)


def _load_into_highs(program: _Program) -> highspy.Highs:
    highs = quiet_highs()
    highs.setOptionValue("mip_rel_gap", 5e-7)
    columns = np.arange(len(program.costs), dtype=np.int32)
    highs.addVars(len(columns), np.zeros(len(columns)), np.ones(len(columns)))
    highs.changeColsCost(len(columns), columns, program.costs)
    binaries = columns[: program.binaries]
    highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
    rows = sparse.csr_array(program.matrix, dtype=float)
    entries = (rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data)
    highs.addRows(rows.shape[0], program.lower, program.upper, rows.nnz, *entries)
    return highs


def _two_stage_program(instance: Instance) -> _Program:
    """Build the program with columns x, then y and w for each scenario, and x + y >= usage @ w."""
    bases = _base_polytope(instance.matroid)
    size = instance.elements
    identity = sparse.eye_array(size)
    scenario = sparse.block_array([[identity, -bases.usage], [None, bases.matrix]])
    first_stage = sparse.vstack([identity, sparse.coo_array((len(bases.lower), size))])
    count = instance.scenarios
    matrix = sparse.hstack(
        [sparse.vstack([first_stage] * count), sparse.block_diag([scenario] * count)]
    )
    weighted_costs = instance.probabilities[:, None] * instance.second_stage
    costs = np.hstack([weighted_costs, np.zeros((count, bases.usage.shape[1]))])
    lower = np.tile(np.append(np.zeros(size), bases.lower), count)
    upper = np.tile(np.append(np.full(size, np.inf), bases.upper), count)
    return _Program(np.append(instance.first_stage, costs), size, matrix, lower, upper)


def _base_polytope(matroid: Matroid) -> _BasePolytope:
    if isinstance(matroid, TransversalMatroid):
        return _matching_polytope(matroid)
    assert isinstance(matroid, GraphicMatroid | CographicMatroid)
    return _planar_tree_polytope(matroid.edges, dual=isinstance(matroid, CographicMatroid))


def _planar_tree_polytope(edges: Indices, dual: bool) -> _BasePolytope:
    """Build Williams's spanning-tree model for a simple, connected planar graph.

    Each edge selects one of four arcs: two in the tree and two in the dual tree. Every node and
    face has one outgoing arc, except for a root node and a root face. The two roots must be
    incident, as Validi and Buchanan note.
    """
    embedding = nx.check_planarity(nx.Graph(edges.tolist()))[1]
    nodes = int(edges.max()) + 1
    face_of: dict[tuple[int, int], int] = {}
    faces = 0
    for side in embedding.edges:
        if side not in face_of:
            boundary: set[tuple[int, int]] = set()
            embedding.traverse_face(*side, mark_half_edges=boundary)
            face_of |= dict.fromkeys(boundary, nodes + faces)
            faces += 1
    tails = np.array([(u, v, face_of[u, v], face_of[v, u]) for u, v in edges.tolist()])
    arcs_out = np.ones(nodes + faces)
    arcs_out[tails[0, [0, 2]]] = 0
    identity = sparse.eye_array(len(edges))
    matrix = sparse.vstack(
        [_incidence(tails.ravel(), nodes + faces), sparse.kron(identity, np.ones((1, 4)))]
    )
    totals = np.append(arcs_out, np.ones(len(edges)))
    usage = sparse.kron(identity, np.array([[0, 0, 1, 1] if dual else [1, 1, 0, 0]]), "csr")
    usage.eliminate_zeros()
    return _BasePolytope(usage, matrix, totals, totals)


def _matching_polytope(matroid: TransversalMatroid) -> _BasePolytope:
    """Build the model of the maximum matchings between elements and places."""
    pairs = np.array([(e, place) for e, places in enumerate(matroid.slots) for place in places])
    usage = _incidence(pairs[:, 0], matroid.size)
    places = _incidence(pairs[:, 1], int(pairs[:, 1].max()) + 1)
    matrix = sparse.vstack([usage, places, sparse.coo_array(np.ones((1, len(pairs))))])
    lower = np.append(np.zeros(matrix.shape[0] - 1), matroid.rank)
    upper = np.append(np.ones(matrix.shape[0] - 1), matroid.rank)
    return _BasePolytope(usage, matrix, lower, upper)


def _cover_program(instance: Instance) -> _Program:
    """Build the covering model of a set-cover instance.

    The first elements are the sets. In an item's scenario, those that contain it are expensive.
    """
    assert isinstance(instance.matroid, GraphicMatroid)
    items = instance.scenarios
    sets = instance.matroid.nodes - 1 - items
    contains = sparse.csr_array(instance.second_stage[:, :sets] > 0)
    costs = np.array(instance.first_stage[:sets])
    return _Program(costs, sets, contains, np.ones(items), np.full(items, np.inf))


def _incidence(rows: Indices, count: int) -> sparse.sparray:
    """Return a matrix of `count` rows whose column j has a 1 in `rows[j]`."""
    places = (rows, np.arange(len(rows)))
    return sparse.coo_array((np.ones(len(rows)), places), shape=(count, len(rows)))

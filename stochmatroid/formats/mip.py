"""A complete integer program of an instance, for other people's solvers.

Variables: `now_e` buys element e now, and `later_s_e` buys it in scenario s. Only `now_e` is
binary. Once those are fixed, each scenario is a minimum base problem, whose LP is integral.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from stochmatroid.errors import InputError
from stochmatroid.instance import Instance
from stochmatroid.kernels.graphic import GraphicKernels
from stochmatroid.kernels.partition import PartitionKernels
from stochmatroid.notes import note

_MOST_VARIABLES = 5_000_000
# Solvers' tolerances are about 10^-7, and they have sixteen digits.
_TOO_SMALL, _TOO_LARGE = 1e-6, 1e15
Terms = list[tuple[str, float]]


@dataclass
class Program:
    costs: dict[str, float] = field(default_factory=dict)
    binaries: list[str] = field(default_factory=list)
    # Name, terms, sense (E, L or G) and right-hand side. All variables lie from 0 to 1.
    rows: list[tuple[str, Terms, str, float]] = field(default_factory=list)

    def variable(self, name: str, cost: float = 0.0) -> str:
        self.costs[name] = cost
        return name


class _Arc(NamedTuple):
    name: str
    tail: int
    head: int


def program_of(instance: Instance) -> Program:
    kernels = instance.matroid.kernels
    if not isinstance(kernels, GraphicKernels | PartitionKernels):
        raise InputError(
            f"there is no compact integer program for a {instance.matroid.kind} matroid: in "
            "general its bases need exponentially many rank inequalities, which milp adds only as "
            "it needs them. Solve it with milp or branch-bound"
        )
    count = instance.scenarios * instance.elements * (2 * instance.rank + 3)
    if isinstance(kernels, GraphicKernels) and count > _MOST_VARIABLES:
        raise InputError(
            f"the flow model of this graph has about {count:,} variables, and the limit is "
            f"{_MOST_VARIABLES:,}; solve it with milp or branch-bound"
        )
    program = Program()
    now = _purchases(program, "now", instance.first_stage)
    program.binaries = [name for terms in now for name, _ in terms]
    for s in np.flatnonzero(instance.probabilities).tolist():
        later = _purchases(
            program, f"later_{s}", instance.probabilities[s] * instance.second_stage[s]
        )
        owned = [early + late for early, late in zip(now, later, strict=True)]
        if isinstance(kernels, GraphicKernels):
            _spanning(program, kernels, s, owned)
        else:
            _filling(program, kernels, s, owned)
    if not program.rows:
        # Some readers refuse a model without a row or a variable.
        program.rows.append(("no_choice", [(program.variable("nothing"), 1.0)], "E", 0))
    _note_extreme_costs([cost for cost in program.costs.values() if cost > 0])
    return program


def _note_extreme_costs(costs: list[float]) -> None:
    if costs and min(costs) < _TOO_SMALL:
        note(
            f"some costs are as small as {min(costs):.2g}, which other solvers take for 0; if they "
            "matter, state all costs in a smaller unit"
        )
    if costs and max(costs) > _TOO_LARGE:
        note(
            f"some costs are as large as {max(costs):.2g}, which other solvers take for infinite "
            "or let swamp the rest; close such elements with inf, or use a larger unit"
        )


def _purchases(program: Program, stage: str, costs: np.ndarray) -> list[Terms]:
    """Add a variable for each element that is open, and return them."""
    return [
        [(program.variable(f"{stage}_{e}", cost), 1.0)] if cost < math.inf else []
        for e, cost in enumerate(costs.tolist())
    ]


def _filling(program: Program, kernels: PartitionKernels, s: int, owned: list[Terms]) -> None:
    """Add the rows that make a scenario buy a full count from each block, and nothing twice."""
    program.rows += [(f"once_{s}_{e}", terms, "L", 1) for e, terms in enumerate(owned) if terms[1:]]
    for block, capacity in enumerate(kernels.capacities.tolist()):
        if terms := [term for e in np.flatnonzero(kernels.blocks == block) for term in owned[e]]:
            program.rows.append((f"block_{s}_{block}", terms, "E", capacity))


def _spanning(program: Program, kernels: GraphicKernels, s: int, owned: list[Terms]) -> None:
    """Add a scenario's flow model, in which a unit goes from each root to every node."""
    arcs = _oriented(program, kernels.edges.tolist(), s, owned)
    root = kernels.components(np.arange(kernels.size)).tolist()
    targets = [node for node in range(kernels.nodes) if root[node] != node]
    if arcs:
        # With this, whatever spans is a forest.
        terms = [(f"arc_{s}_{arc.name}", 1.0) for arc in arcs]
        program.rows.append((f"size_{s}", terms, "E", len(targets)))
    for target in targets:
        nearby = [arc for arc in arcs if root[arc.tail] == root[target]]
        _flow(program, s, nearby, root[target], target)


def _oriented(program: Program, edges: list[list[int]], s: int, owned: list[Terms]) -> list[_Arc]:
    """Let each edge that is owned be used forwards or backwards, and return those arcs."""
    arcs = []
    for e, ((tail, head), terms) in enumerate(zip(edges, owned, strict=True)):
        ways = [] if tail == head else [_Arc(f"{e}_f", tail, head), _Arc(f"{e}_b", head, tail)]
        used = [(program.variable(f"arc_{s}_{arc.name}"), -1.0) for arc in ways]
        if terms or used:
            program.rows.append((f"orient_{s}_{e}", terms + used, "E", 0))
        arcs += ways
    return arcs


def _flow(program: Program, s: int, arcs: list[_Arc], root: int, target: int) -> None:
    """Send one unit from the root to the target, along arcs that are used."""
    balance: dict[int, Terms] = {}
    for arc in arcs:
        flow = program.variable(f"flow_{s}_{target}_{arc.name}")
        within_capacity: Terms = [(flow, 1), (f"arc_{s}_{arc.name}", -1)]
        program.rows.append((f"carry_{s}_{target}_{arc.name}", within_capacity, "L", 0))
        balance.setdefault(arc.head, []).append((flow, 1))
        balance.setdefault(arc.tail, []).append((flow, -1))
    del balance[root]
    for node, terms in balance.items():
        program.rows.append((f"reach_{s}_{target}_{node}", terms, "E", int(node == target)))


def lp_lines(program: Program) -> Iterator[str]:
    def expression(terms: Terms) -> Iterator[str]:
        # Some readers limit the length of a line.
        for start in range(0, len(terms), 5):
            yield "  " + " ".join(
                f"{'-+'[a >= 0]} {abs(a)!r} {x}" for x, a in terms[start : start + 5]
            )

    yield from ("Minimize", " expected_cost:")
    binaries = set(program.binaries)
    objective = [(x, a) for x, a in program.costs.items() if a or x in binaries]
    # GLPK refuses an objective without a term.
    yield from expression(objective or list(program.costs.items())[:1])
    yield "Subject To"
    for name, terms, sense, side in program.rows:
        yield f" {name}:"
        yield from expression(terms)
        yield f"  {'=' if sense == 'E' else '<='} {side}"
    yield "Bounds"
    yield from (f" 0 <= {name} <= 1" for name in program.costs if name not in binaries)
    yield from ("Binaries", *(f" {name}" for name in program.binaries), "End")


def mps_lines(program: Program) -> Iterator[str]:
    """Yield the program as free MPS, since the names are longer than eight characters."""
    columns: dict[str, Terms] = {x: [("expected_cost", a)] for x, a in program.costs.items()}
    for name, terms, _, _ in program.rows:
        for variable, coefficient in terms:
            columns[variable].append((name, coefficient))
    yield from ("NAME stochmatroid FREE", "ROWS", " N expected_cost")
    yield from (f" {sense} {name}" for name, _, sense, _ in program.rows)
    yield from ("COLUMNS", " first_stage 'MARKER' 'INTORG'")
    for variable in program.binaries:
        yield from (f" {variable} {row} {value!r}" for row, value in columns.pop(variable))
    yield " recourse 'MARKER' 'INTEND'"
    yield from (f" {x} {row} {value!r}" for x, entries in columns.items() for row, value in entries)
    yield "RHS"
    yield from (f" sides {name} {side}" for name, _, _, side in program.rows if side)
    yield from ("BOUNDS", *(f" UP bounds {name} 1" for name in program.costs), "ENDATA")

"""A compact integer program for an instance, in LP or MPS format for external solvers.

The variable `now_e` buys element e in the first stage, and `later_s_e` buys it in scenario s. Only
the first-stage variables are binary. Once they are fixed, each scenario is a minimum base problem,
whose LP is integral.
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
from stochmatroid.notes import warn_input

_MAX_VARIABLES = 5_000_000
# Solvers have tolerances of about 10^-7, and a precision of about sixteen digits.
_TOO_SMALL, _TOO_LARGE = 1e-6, 1e15
Terms = list[tuple[str, float]]


@dataclass
class Program:
    """A mixed-integer minimisation problem in which every variable is between 0 and 1."""

    costs: dict[str, float] = field(default_factory=dict)
    binaries: list[str] = field(default_factory=list)
    # Each constraint has a name, terms, a sense (E for =, L for <=) and a right-hand side.
    rows: list[tuple[str, Terms, str, float]] = field(default_factory=list)

    def add_variable(self, name: str, cost: float = 0.0) -> str:
        self.costs[name] = cost
        return name


class _Arc(NamedTuple):
    name: str
    tail: int
    head: int


def build_program(instance: Instance) -> Program:
    """Build the integer program of an instance with a graphic or partition matroid."""
    kernels = instance.matroid.kernels
    if not isinstance(kernels, GraphicKernels | PartitionKernels):
        raise InputError(
            f"there is no compact integer program for a {instance.matroid.kind} matroid, because "
            "in general its bases need exponentially many rank inequalities. Solve the instance "
            "with milp or branch-bound instead"
        )
    count = instance.scenarios * instance.elements * (2 * instance.rank + 3)
    if isinstance(kernels, GraphicKernels) and count > _MAX_VARIABLES:
        raise InputError(
            f"the flow model of this graph has about {count:,} variables, and the limit is "
            f"{_MAX_VARIABLES:,}; solve it with milp or branch-bound"
        )
    program = Program()
    first_stage_terms = _add_purchase_variables(program, "now", instance.first_stage)
    program.binaries = [name for terms in first_stage_terms for name, _ in terms]
    for s in np.flatnonzero(instance.probabilities).tolist():
        recourse_terms = _add_purchase_variables(
            program, f"later_{s}", instance.probabilities[s] * instance.second_stage[s]
        )
        purchased = [
            first + second for first, second in zip(first_stage_terms, recourse_terms, strict=True)
        ]
        if isinstance(kernels, GraphicKernels):
            _add_spanning_constraints(program, kernels, s, purchased)
        else:
            _add_partition_constraints(program, kernels, s, purchased)
    if not program.rows:
        # Some solvers reject a model without constraints or variables.
        program.rows.append(("no_choice", [(program.add_variable("nothing"), 1.0)], "E", 0))
    _warn_of_extreme_costs([cost for cost in program.costs.values() if cost > 0])
    return program


def _warn_of_extreme_costs(costs: list[float]) -> None:
    if costs and min(costs) < _TOO_SMALL:
        warn_input(
            f"some costs are as small as {min(costs):.2g}, which other solvers may treat as 0; if "
            "they matter, express all costs in a smaller unit"
        )
    if costs and max(costs) > _TOO_LARGE:
        warn_input(
            f"some costs are as large as {max(costs):.2g}, which can cause numerical errors in "
            "other solvers; use inf for unavailable elements, and a larger unit for real costs"
        )


def _add_purchase_variables(program: Program, stage: str, costs: np.ndarray) -> list[Terms]:
    """Add a variable for each available element, and return each element's terms."""
    return [
        [(program.add_variable(f"{stage}_{e}", cost), 1.0)] if cost < math.inf else []
        for e, cost in enumerate(costs.tolist())
    ]


def _add_partition_constraints(
    program: Program, kernels: PartitionKernels, s: int, purchased: list[Terms]
) -> None:
    """Add constraints so that scenario s fills every block and buys no element twice."""
    program.rows += [
        (f"once_{s}_{e}", terms, "L", 1) for e, terms in enumerate(purchased) if terms[1:]
    ]
    for block, capacity in enumerate(kernels.capacities.tolist()):
        if terms := [
            term for e in np.flatnonzero(kernels.blocks == block) for term in purchased[e]
        ]:
            program.rows.append((f"block_{s}_{block}", terms, "E", capacity))


def _add_spanning_constraints(
    program: Program, kernels: GraphicKernels, s: int, purchased: list[Terms]
) -> None:
    """Add the flow model of scenario s, which sends one unit from each root to every node."""
    arcs = _add_arcs(program, kernels.edges.tolist(), s, purchased)
    root = kernels.components(np.arange(kernels.size)).tolist()
    targets = [node for node in range(kernels.nodes) if root[node] != node]
    if arcs:
        # With this cardinality constraint, any spanning subgraph is a forest.
        terms = [(f"arc_{s}_{arc.name}", 1.0) for arc in arcs]
        program.rows.append((f"size_{s}", terms, "E", len(targets)))
    for target in targets:
        component_arcs = [arc for arc in arcs if root[arc.tail] == root[target]]
        _add_flow(program, s, component_arcs, root[target], target)


def _add_arcs(
    program: Program, edges: list[list[int]], s: int, purchased: list[Terms]
) -> list[_Arc]:
    """Add variables that orient each purchased edge, and return the arcs."""
    arcs = []
    for e, ((tail, head), terms) in enumerate(zip(edges, purchased, strict=True)):
        directions = (
            [] if tail == head else [_Arc(f"{e}_f", tail, head), _Arc(f"{e}_b", head, tail)]
        )
        used = [(program.add_variable(f"arc_{s}_{arc.name}"), -1.0) for arc in directions]
        if terms or used:
            program.rows.append((f"orient_{s}_{e}", terms + used, "E", 0))
        arcs += directions
    return arcs


def _add_flow(program: Program, s: int, arcs: list[_Arc], root: int, target: int) -> None:
    """Add a unit flow from the root to the target along the selected arcs."""
    balance: dict[int, Terms] = {}
    for arc in arcs:
        flow = program.add_variable(f"flow_{s}_{target}_{arc.name}")
        within_capacity: Terms = [(flow, 1), (f"arc_{s}_{arc.name}", -1)]
        program.rows.append((f"carry_{s}_{target}_{arc.name}", within_capacity, "L", 0))
        balance.setdefault(arc.head, []).append((flow, 1))
        balance.setdefault(arc.tail, []).append((flow, -1))
    del balance[root]
    for node, terms in balance.items():
        program.rows.append((f"reach_{s}_{target}_{node}", terms, "E", int(node == target)))


def lp_lines(program: Program) -> Iterator[str]:
    """Yield the lines of the program in LP format."""

    def expression(terms: Terms) -> Iterator[str]:
        # Some solvers limit the length of a line.
        for start in range(0, len(terms), 5):
            yield "  " + " ".join(
                f"{'-+'[a >= 0]} {abs(a)!r} {x}" for x, a in terms[start : start + 5]
            )

    yield from ("Minimize", " expected_cost:")
    binaries = set(program.binaries)
    objective = [(x, a) for x, a in program.costs.items() if a or x in binaries]
    # GLPK rejects an objective without terms.
    yield from expression(objective or list(program.costs.items())[:1])
    yield "Subject To"
    for name, terms, sense, rhs in program.rows:
        yield f" {name}:"
        yield from expression(terms)
        yield f"  {'=' if sense == 'E' else '<='} {rhs}"
    yield "Bounds"
    yield from (f" 0 <= {name} <= 1" for name in program.costs if name not in binaries)
    yield from ("Binaries", *(f" {name}" for name in program.binaries), "End")


def mps_lines(program: Program) -> Iterator[str]:
    """Yield the lines of the program in free MPS format, which allows long names."""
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
    yield from (f" sides {name} {rhs}" for name, _, _, rhs in program.rows if rhs)
    yield from ("BOUNDS", *(f" UP bounds {name} 1" for name in program.costs), "ENDATA")

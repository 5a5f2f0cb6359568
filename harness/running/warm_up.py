"""Reaches one part of one kind's kernels, so that they get compiled."""

import math

import numpy as np

import baselines
from baselines.search.bounds import Bounds
from baselines.search.dual import Dual, first_multipliers
from baselines.search.heuristics.flips import cost_of_choice
from baselines.search.heuristics.moves import walk_at
from baselines.search.heuristics.neighbours import Neighbours
from baselines.search.heuristics.tabu import tabu_search
from baselines.search.heuristics.weighting import RowWeighting
from baselines.search.presolve import reduce
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.root_ascent import rounded
from baselines.search.settings import TREE_FOR_PROOFS
from baselines.search.tree import Tree
from generators import generate
from stochmatroid import Instance, Plan, UniformMatroid, greedy
from stochmatroid.clock import Deadline
from stochmatroid.compiling.kernel import interpreting_for


def reach(part: str, kind: str) -> None:
    """Call every kernel of a part, which is named after one of the functions below."""
    with interpreting_for(math.inf):
        small = _instance(kind)
    {"tree": tree, "plans": plans, "rest": rest}[part](small)


def tree(instance: Instance) -> None:
    """Reach the tree and the bound together, since they share their helpers."""
    # The other parts compile these steps.
    with interpreting_for(math.inf):
        problem = _reduced(instance)
        nothing = np.zeros(len(problem.candidates), bool)
        multipliers = first_multipliers(problem)
        search = Tree(problem.kernels, problem.blocks, multipliers, nothing, 0.0, TREE_FOR_PROOFS)
    search.explore(1)
    dual = Dual(problem, Dual(problem))
    dual.ascend(1, 0.0)
    dual.primal_estimates()
    dual.forced_bounds()
    cost_of_choice(problem.kernels.scanner(), problem.blocks, nothing)


def plans(instance: Instance) -> None:
    problem = _reduced(instance)
    list(problem.independent_parts())
    nothing = np.zeros(len(problem.candidates), bool)
    tabu_search(problem.kernels, problem.blocks, nothing, 1, 0.0, np.random.default_rng(0))
    walk_at(problem.kernels, problem.blocks, nothing)
    RowWeighting(problem.blocks, nothing, 1e-9).run(1, np.random.default_rng(0))
    rounded(Bounds(instance, Deadline(None)), problem, np.zeros(len(nothing)))
    # Users' algorithms mostly need these.
    _move_a_plan(instance)


def rest(instance: Instance) -> None:
    Neighbours.of(_reduced(instance), np.random.default_rng(0)).windows(np.arange(2), 2)
    for algorithm in (greedy, baselines.wolsey, baselines.threshold, baselines.branch_bound):
        algorithm(instance)
    baselines.drs(instance, lp="base")
    if instance.matroid.kind == "graphic":
        baselines.drs(instance)
        # Long lists have a sort of their own.
        greedy(generate("grid", side=40, scenarios=1))


def _move_a_plan(instance: Instance) -> None:
    growing = Plan(instance)
    for element in instance.matroid.minimum_base(instance.first_stage):
        growing.gain(element)
        growing.add(element)
    for element in growing:
        growing.loss(element)


def _reduced(instance: Instance) -> ReducedProblem:
    problem = reduce(Bounds(instance, Deadline(None)))
    assert problem is not None
    return problem


def _instance(kind: str) -> Instance:
    """Return an instance that is small, but hard enough to outlast the fixing rules."""
    if kind == "graphic":
        return generate("grid", "outage", side=4, scenarios=4)
    if kind == "linear":
        return generate("sparse-matrix", "outage", rank=9, scenarios=4)
    return generate(UniformMatroid(12, 8), "outage", scenarios=4)

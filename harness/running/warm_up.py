"""Small computations that call the kernels, in order to compile them."""

import math

import numpy as np

import baselines
from baselines.search.bounds import Bounds
from baselines.search.dual import Dual, initial_multipliers
from baselines.search.heuristics.flips import cost_of_choice
from baselines.search.heuristics.moves import walk_at
from baselines.search.heuristics.neighbours import Neighbours
from baselines.search.heuristics.tabu import tabu_search
from baselines.search.heuristics.weighting import RowWeighting
from baselines.search.presolve import reduce
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.root_ascent import round_estimates
from baselines.search.settings import EXACT_TREE
from baselines.search.tree import Tree
from generators import generate
from stochmatroid import Instance, Plan, UniformMatroid, greedy
from stochmatroid.clock import Deadline
from stochmatroid.compiling.kernel import interpreting_for


def compile_part(part: str, kind: str) -> None:
    """Compile one part of the kernels of one kind, by calling each of them."""
    with interpreting_for(math.inf):
        small = _small_instance(kind)
    {"tree": _compile_tree, "plans": _compile_heuristics, "rest": _compile_rest}[part](small)


def _compile_tree(instance: Instance) -> None:
    """Compile the tree search and the Lagrangian bound, which share their helpers."""
    # The other parts compile these steps.
    with interpreting_for(math.inf):
        problem = _reduced_problem(instance)
        none_chosen = np.zeros(len(problem.candidates), bool)
        multipliers = initial_multipliers(problem)
        search = Tree(problem.kernels, problem.blocks, multipliers, none_chosen, 0.0, EXACT_TREE)
    search.explore(1)
    dual = Dual(problem, Dual(problem))
    dual.ascend(1, 0.0)
    dual.primal_estimates()
    dual.forced_bounds()
    cost_of_choice(problem.kernels.scanner(), problem.blocks, none_chosen)


def _compile_heuristics(instance: Instance) -> None:
    """Compile the reduction, the heuristics and the operations of `Plan`."""
    problem = _reduced_problem(instance)
    list(problem.independent_parts())
    none_chosen = np.zeros(len(problem.candidates), bool)
    tabu_search(problem.kernels, problem.blocks, none_chosen, 1, 0.0, np.random.default_rng(0))
    walk_at(problem.kernels, problem.blocks, none_chosen)
    RowWeighting(problem.blocks, none_chosen, 1e-9).run(1, np.random.default_rng(0))
    round_estimates(Bounds(instance, Deadline(None)), problem, np.zeros(len(none_chosen)))
    # Most user algorithms need these kernels.
    _compile_plan_operations(instance)


def _compile_rest(instance: Instance) -> None:
    """Compile the remaining kernels of the built-in algorithms."""
    Neighbours.of(_reduced_problem(instance), np.random.default_rng(0)).windows(np.arange(2), 2)
    for algorithm in (greedy, baselines.wolsey, baselines.threshold, baselines.branch_bound):
        algorithm(instance)
    baselines.drs(instance, lp="base")
    if instance.matroid.kind == "graphic":
        baselines.drs(instance)
        # Long arrays use a different sorting kernel.
        greedy(generate("grid", side=40, scenarios=1))


def _compile_plan_operations(instance: Instance) -> None:
    plan = Plan(instance)
    for element in instance.matroid.minimum_base(instance.first_stage):
        plan.gain(element)
        plan.add(element)
    for element in plan:
        plan.loss(element)


def _reduced_problem(instance: Instance) -> ReducedProblem:
    problem = reduce(Bounds(instance, Deadline(None)))
    assert problem is not None
    return problem


def _small_instance(kind: str) -> Instance:
    """Return a small instance that variable fixing alone does not solve."""
    if kind == "graphic":
        return generate("grid", "outage", side=4, scenarios=4)
    if kind == "linear":
        return generate("sparse-matrix", "outage", rank=9, scenarios=4)
    return generate(UniformMatroid(12, 8), "outage", scenarios=4)

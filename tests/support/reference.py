"""Slow reference implementations in exact arithmetic, which share no code with the library."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import networkx as nx


def forest_test(edges):
    """Return the independence test of a graphic matroid."""

    def independent(elements):
        components = nx.utils.UnionFind()
        for element in elements:
            tail, head = edges[element]
            if components[tail] == components[head]:
                return False
            components.union(tail, head)
        return True

    return independent


def column_test(matrix, field):
    """Return the independence test of a linear matroid."""

    def reduced(value):
        return Fraction(value) if field == "Q" else value % field

    def independent(elements):
        vectors = [[reduced(row[element]) for row in matrix] for element in elements]
        while vectors:
            pivot = vectors.pop()
            place = next((place for place, value in enumerate(pivot) if value), None)
            if place is None:
                return False
            vectors = [
                [
                    reduced(pivot[place] * a - vector[place] * b)
                    for a, b in zip(vector, pivot, strict=True)
                ]
                for vector in vectors
            ]
        return True

    return independent


def capacity_test(blocks, capacities):
    """Return the independence test of a partition matroid."""

    def independent(elements):
        used = [blocks[element] for element in elements]
        return all(used.count(block) <= capacities[block] for block in used)

    return independent


def matching_test(slots):
    """Return the independence test of a transversal matroid."""

    def independent(elements):
        graph = nx.empty_graph(elements)
        graph.add_edges_from((e, f"place {place}") for e in elements for place in slots[e])
        return len(nx.bipartite.maximum_matching(graph, elements)) == 2 * len(elements)

    return independent


def connectivity_test(edges):
    """Return the independence test of a cographic matroid."""

    def components_without(elements):
        graph = nx.empty_graph({node for edge in edges for node in edge})
        graph.add_edges_from(edge for e, edge in enumerate(edges) if e not in elements)
        return nx.number_connected_components(graph)

    components_before = components_without([])
    return lambda elements: components_without(elements) == components_before


@dataclass
class Problem:
    """An instance, given by an independence test, both stages' costs and the probabilities."""

    independent: object
    now: list
    later: list
    probabilities: list

    def __post_init__(self):
        self.ground = range(len(self.now))
        self._cache = {}

    def is_independent(self, elements):
        key = frozenset(elements)
        if key not in self._cache:
            self._cache[key] = self.independent(sorted(key))
        return self._cache[key]

    def extend(self, chosen, order):
        """Extend a set greedily by the elements in `order`."""
        chosen = list(chosen)
        for element in order:
            if element not in chosen and self.is_independent([*chosen, element]):
                chosen.append(element)
        return chosen

    def rank(self, elements):
        return len(self.extend([], elements))

    def cheapest(self, costs, bought=()):
        """Return the minimum cost of completing `bought` to a base."""
        start = self.extend([], bought)
        base = self.extend(start, sorted(self.ground, key=costs.__getitem__))
        return sum(costs[element] for element in base[len(start) :])

    def scenarios(self):
        """Return (probability, costs) pairs. A scenario with probability 0 has zero costs."""
        pairs = zip(self.probabilities, self.later, strict=True)
        return [(p, costs if p else [0] * len(costs)) for p, costs in pairs]

    def recourse(self, bought):
        return sum(p * self.cheapest(costs, bought) for p, costs in self.scenarios())

    def cost(self, bought):
        return sum(self.now[element] for element in bought) + self.recourse(bought)

    def optimum(self):
        sizes = range(self.rank(self.ground) + 1)
        subsets = (subset for size in sizes for subset in combinations(self.ground, size))
        return min(self.cost(subset) for subset in subsets if self.is_independent(subset))


def literal_preprocess(problem, b):
    """Run Algorithm 1, using Wolsey's greedy for submodular set cover."""
    cheap = [[e for e in problem.ground if p * c[e] <= b] for p, c in problem.scenarios()]

    def f(chosen):
        return sum(problem.rank([*subset, *chosen]) for subset in cheap)

    chosen = []
    while (covered := f(chosen)) < f(problem.ground):
        gains = {e: f([*chosen, e]) - covered for e in problem.ground}
        chosen.append(min((problem.now[e] / gain, e) for e, gain in gains.items() if gain > 0)[1])
    return chosen


def feasible_solution(problem):
    """Return the solution that defines U if both waiting and buying a base are infeasible."""
    wanted = set()
    for p, costs in problem.scenarios():
        order = sorted(problem.ground, key=lambda e: min(problem.now[e], p * costs[e]))
        wanted |= {e for e in problem.extend([], order) if problem.now[e] < p * costs[e]}
    return problem.extend([], sorted(sorted(wanted), key=problem.now.__getitem__))


def literal_algorithm_2(problem, a, b, preprocessed):
    r, k = problem.rank(problem.ground), len(problem.later)

    def g(chosen):
        return problem.recourse([*preprocessed, *chosen])

    chosen = []
    while (current := g(chosen)) - b > (g([]) - b) / (r * k):
        gains = {e: current - g([*chosen, e]) for e in problem.ground if problem.now[e] <= a}
        ratios = [(problem.now[e] / gain, e) for e, gain in gains.items() if gain > 0]
        if not ratios:
            break
        chosen.append(min(ratios)[1])
    return problem.extend([], [*preprocessed, *chosen])


def literal_greedy(problem, preprocess=True, grid_steps=1):
    """Return the cost of the paper's algorithm, running every guess from scratch."""
    upper = min(problem.recourse([]), problem.cheapest(problem.now))
    if upper == math.inf:
        upper = problem.cost(feasible_solution(problem))
    if upper == 0:
        return 0
    lower = sum(
        p * problem.cheapest(list(map(min, problem.now, c))) for p, c in problem.scenarios()
    )

    def guesses(costs):
        least, values = min((cost for cost in costs if cost > 0), default=math.inf), []
        while True:
            halvings, rest = divmod(len(values), grid_steps)
            guess = upper / 2**halvings / Fraction(2 ** (rest / grid_steps))
            if guess < least:
                return [*values, 0]
            values.append(guess)

    costs = []
    for b in guesses([p * cost for p, c in problem.scenarios() for cost in c]):
        preprocessed = literal_preprocess(problem, b) if preprocess else []
        for a in guesses(problem.now):
            if a + b >= lower:
                costs.append(problem.cost(literal_algorithm_2(problem, a, b, preprocessed)))
    return min(costs)


def literal_wolsey(problem):
    """Return the first stage of Wolsey's greedy. Ties favour the first stage, then low indices."""
    scenarios = problem.scenarios()
    item_costs = {(-1, e): problem.now[e] for e in problem.ground}
    item_costs |= {(i, e): p * c[e] for i, (p, c) in enumerate(scenarios) for e in problem.ground}

    def f(items):
        stages = ((-1, i) for i in range(len(scenarios)))
        return sum(problem.rank([e for stage, e in items if stage in both]) for both in stages)

    chosen = []
    while (covered := f(chosen)) < len(scenarios) * problem.rank(problem.ground):
        gains = {item: f([*chosen, item]) - covered for item in item_costs}
        chosen.append(
            min((item_costs[item] / gain, item) for item, gain in gains.items() if gain)[1]
        )
    return [e for stage, e in chosen if stage < 0]


def literal_ratio_rule(problem):
    """Return the cost of the ratio rule's cheapest prefix. All costs must be finite."""
    chosen, costs = [], [problem.cost([])]
    while True:
        current = problem.recourse(chosen)
        gains = {e: current - problem.recourse([*chosen, e]) for e in problem.ground}
        ratios = [(problem.now[e] / gain, e) for e, gain in gains.items() if gain > 0]
        if not ratios:
            return min(costs)
        chosen.append(min(ratios)[1])
        costs.append(problem.cost(chosen))


def exact_problem(graph_instance):
    """Convert a graphic instance to a `Problem`, reading its decimal digits as fractions."""

    def exact(values):
        return [value if value == math.inf else Fraction(str(value)) for value in values.tolist()]

    later = list(map(exact, graph_instance.second_stage))
    test = forest_test(graph_instance.matroid.edges.tolist())
    probabilities = [p.limit_denominator(10**6) for p in exact(graph_instance.probabilities)]
    return Problem(test, exact(graph_instance.first_stage), later, probabilities)

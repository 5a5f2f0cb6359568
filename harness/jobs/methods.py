"""One record for each built-in algorithm, from which commands, suites and figures know it.

A study names an algorithm only where that algorithm is its topic.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Method:
    # As module:name, imported on demand: `greedy` should not wait for PuLP.
    function: str
    # In figures. The colours are Okabe and Ito's and Paul Tol's, made for colour-blind readers.
    colour: str
    marker: str
    # It goes on until it has proven the optimum.
    exact: bool = False
    # It reaches the tree search, whose kernels are the slowest to compile.
    searches: bool = False
    # It calls HiGHS, which in some phases does not notice Ctrl-C.
    uses_highs: bool = False
    # The options without which it works on graphs only.
    beyond_graphs: Mapping[str, Any] = field(default_factory=dict)


# The three methods that the project compares come first, and our own additions after them.
LEADING = ("greedy", "drs", "milp-plain")
BUILT_IN = {
    "greedy": Method("stochmatroid.greedy:greedy", "#D55E00", "o"),
    "drs": Method(
        "baselines.drs:drs", "#0072B2", "^", uses_highs=True, beyond_graphs={"lp": "base"}
    ),
    "milp-plain": Method(
        "baselines.milp_plain:milp_plain", "#000000", "D", exact=True, uses_highs=True
    ),
    "milp": Method(
        "baselines.milp:milp", "#444400", "h", exact=True, searches=True, uses_highs=True
    ),
    "branch-bound": Method(
        "baselines.branch_bound:branch_bound", "#882255", "X", exact=True, searches=True
    ),
    "ratio-rule": Method("baselines.ratio_rule:ratio_rule", "#56B4E9", "d"),
    "wolsey": Method("baselines.wolsey:wolsey", "#117733", "v"),
    "greedy-ls": Method("baselines.greedy_ls:greedy_ls", "#CC79A7", "s", searches=True),
    "lagrangian": Method("baselines.lagrangian:lagrangian", "#009E73", "P"),
    "threshold": Method("baselines.threshold:threshold", "#999933", "*"),
    "mean-value": Method("baselines.mean_value:mean_value", "#AA4499", "p"),
    "buy-now": Method("baselines.buy_now:buy_now", "#E69F00", "<"),
    "wait": Method("baselines.wait:wait", "#777777", ">"),
}
EXACT = tuple(name for name, method in BUILT_IN.items() if method.exact)

# The stored status of a run whose method does not apply to the matroid that a user's generator
# built. Such a run has no row in runs.csv.
SKIPPED = "skipped"


def in_leading_order(methods: Mapping[str, str]) -> dict[str, str]:
    """Sort labels, each with its method, so that those of the three leading methods come first."""
    places = {method: place for place, method in enumerate(LEADING)}
    return dict(sorted(methods.items(), key=lambda entry: places.get(entry[1], len(LEADING))))


def options_needed(method: str, matroid_kind: str | None) -> Mapping[str, Any]:
    """Return the options without which a method does not work on this kind of matroid.

    A kind of None is one that only building the instance tells.
    """
    if method in BUILT_IN and matroid_kind not in ("graphic", None):
        return BUILT_IN[method].beyond_graphs
    return {}


def applies(method: str, matroid_kind: str | None, options: Mapping[str, Any] = {}) -> bool:
    return options_needed(method, matroid_kind).items() <= options.items()


def why_skipped(label: str) -> str:
    """Return the warning for an algorithm that does not apply to an instance."""
    return (
        f'{label} works on graphs only, and is not run on other matroids unless it has lp = "base"'
    )

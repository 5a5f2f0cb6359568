"""The registry of built-in algorithms, which commands, suites and figures all read.

A study names a specific algorithm only if that algorithm is its topic.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Method:
    """The properties of a built-in algorithm."""

    # The function as module:name. It is imported on demand, so that `greedy` does not load PuLP.
    function: str
    # The style in figures. The colours are from Okabe and Ito's and Paul Tol's palettes for
    # colour-blind readers.
    colour: str
    marker: str
    # Whether it runs until it proves optimality.
    exact: bool = False
    # Whether it uses the tree search, whose kernels are the slowest to compile.
    uses_tree_search: bool = False
    # Whether it calls HiGHS, which ignores Ctrl-C in some phases.
    uses_highs: bool = False
    # The options that it requires on matroids that are not graphic.
    non_graphic_options: Mapping[str, Any] = field(default_factory=dict)


# The three methods that the project compares are listed before the additional ones.
MAIN_METHODS = ("greedy", "drs", "milp-plain")
BUILT_IN = {
    "greedy": Method("stochmatroid.greedy:greedy", "#D55E00", "o"),
    "drs": Method(
        "baselines.drs:drs", "#0072B2", "^", uses_highs=True, non_graphic_options={"lp": "base"}
    ),
    "milp-plain": Method(
        "baselines.milp_plain:milp_plain", "#000000", "D", exact=True, uses_highs=True
    ),
    "milp": Method(
        "baselines.milp:milp", "#444400", "h", exact=True, uses_tree_search=True, uses_highs=True
    ),
    "branch-bound": Method(
        "baselines.branch_bound:branch_bound", "#882255", "X", exact=True, uses_tree_search=True
    ),
    "ratio-rule": Method("baselines.ratio_rule:ratio_rule", "#56B4E9", "d"),
    "wolsey": Method("baselines.wolsey:wolsey", "#117733", "v"),
    "greedy-ls": Method("baselines.greedy_ls:greedy_ls", "#CC79A7", "s", uses_tree_search=True),
    "lagrangian": Method("baselines.lagrangian:lagrangian", "#009E73", "P"),
    "threshold": Method("baselines.threshold:threshold", "#999933", "*"),
    "mean-value": Method("baselines.mean_value:mean_value", "#AA4499", "p"),
    "buy-now": Method("baselines.buy_now:buy_now", "#E69F00", "<"),
    "wait": Method("baselines.wait:wait", "#777777", ">"),
}
EXACT = tuple(name for name, method in BUILT_IN.items() if method.exact)

# The stored status of a run whose method does not apply to the matroid that a user's generator
# built. Such runs are omitted from runs.csv.
SKIPPED = "skipped"


def sort_main_methods_first(methods: Mapping[str, str]) -> dict[str, str]:
    """Sort a mapping from labels to methods so that the three main methods come first."""
    positions = {method: position for position, method in enumerate(MAIN_METHODS)}
    return dict(
        sorted(methods.items(), key=lambda entry: positions.get(entry[1], len(MAIN_METHODS)))
    )


def options_needed(method: str, matroid_kind: str | None) -> Mapping[str, Any]:
    """Return the options that a method requires on this kind of matroid.

    `matroid_kind` is None if the kind is unknown until the instance is built.
    """
    if method in BUILT_IN and matroid_kind not in ("graphic", None):
        return BUILT_IN[method].non_graphic_options
    return {}


def applies(method: str, matroid_kind: str | None, options: Mapping[str, Any] = {}) -> bool:
    """Return whether a method with these options can run on this kind of matroid."""
    return options_needed(method, matroid_kind).items() <= options.items()


def skip_warning(label: str) -> str:
    """Return the warning for an algorithm that does not apply to an instance."""
    return (
        f"{label} applies only to graphic matroids, and is skipped on the others; "
        'set lp = "base" to run it on them'
    )

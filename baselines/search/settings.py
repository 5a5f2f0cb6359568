"""The main tuning parameters of the search. They affect performance, but not correctness.

Numerical tolerances and some minor constants are defined where they are used.

*Work* is the number of items visited, where one edge of a graph counts as 1. Unlike time, it is the
same on every machine. The settings are named tuples so that compiled kernels can read them.
"""

from typing import NamedTuple

WORK_BETWEEN_CLOCK_CHECKS = 2e6
_NEVER = 10**9


class SubgradientSettings(NamedTuple):
    """Parameters of one run of subgradient steps."""

    # The weight of the newest subgradient in the direction.
    deflection: float
    # The distance of the target beyond the cutoff, as a fraction of the distance to the cutoff.
    # Steps that target the cutoff itself would approach it without reaching it.
    overshoot: float = 0.0
    stops_at_cutoff: bool = False
    # After this many steps without a better bound, the step size is multiplied by `step_decay`.
    patience: int = _NEVER
    step_decay: float = 0.6
    # The direction's norm changes slowly, so it is recomputed only at this interval.
    steps_per_norm: int = 1
    # Progress is checked every `check_interval` steps. The run stops if `lookahead_intervals` more
    # intervals at the same rate would not reach the cutoff.
    check_interval: int = _NEVER
    lookahead_intervals: int = 3
    # The weight of the newest subgradient in the primal estimate.
    primal_memory: float = 0.05


WHOLE_PROBLEM = SubgradientSettings(deflection=0.15)
ROOT_NODE = SubgradientSettings(0.12, 0.1, stops_at_cutoff=True, patience=8, steps_per_norm=4)
OTHER_NODES = ROOT_NODE._replace(check_interval=20)


class AscentSettings(NamedTuple):
    """Parameters of the rounds of subgradient steps on a whole reduced problem."""

    # The step size is reduced when a round closes a smaller fraction of the gap than this value
    # times the step size.
    min_progress: float = 0.02
    # After `min_work`, the ascent stops if a round with a step size below `short_step` closes less
    # than the fraction `stall` of the gap, or if the relative gap is at most `gap_tolerance`.
    stall: float = 0.0
    gap_tolerance: float = 1e-4
    min_work: float = 2e6
    short_step: float = 0.01
    steps_per_round: int = 40
    max_rounds: int = 75
    initial_step_size: float = 1.0
    # The initial step size for multipliers taken from a larger problem.
    warm_step_size: float = 0.3
    step_decay: float = 0.6
    min_step_size: float = 2e-3
    # Long steps overshoot for several rounds, so steps that take more than this much work start
    # from `cautious_step_size`.
    expensive_step: float = 20_000
    cautious_step_size: float = 0.1
    # If a step takes less work than this, the deadline is checked only every ten steps.
    quick_step: float = 1e5


FULL_ASCENT = AscentSettings()
BRIEF_ASCENT = AscentSettings(stall=2e-3)
# If steps are expensive, a better incumbent is worth more than the last digits of the bound.
COARSE_ASCENT = AscentSettings(min_progress=1.0, stall=2e-2)
FIRST_BOUND = AscentSettings(max_rounds=0)
FINAL_ASCENT = AscentSettings(stall=2e-4, gap_tolerance=0.0)


class PresolveSettings(NamedTuple):
    """Parameters of the reduction and of reduced-cost fixing."""

    # The problem is reduced again once reduced costs fix this fraction of its candidates.
    min_fixed_fraction: float = 0.05
    # Costs are capped if some exceed the lower bound by this factor.
    wide_range: float = 1e3
    # The work limit of the local search that follows each rounding.
    polishing_work: float = 3e6


PRESOLVE = PresolveSettings()


class TreeSettings(NamedTuple):
    """Parameters of the branch-and-bound tree."""

    # The number of nodes explored depth first before moving to the open node of least bound.
    plunge: int = 3
    # A solution is rounded at leaves, at nodes numbered below `first_rounded`, and at this
    # interval. With an interval of 0, it is rounded only at leaves.
    round_every: int = 20
    first_rounded: int = 10
    # A node starts from its parent's multipliers, which are nearly optimal, so its steps are short.
    step_size: float = 0.1
    max_steps: int = 200
    work_per_ascent: float = 1e7
    # The maximum number of rounds of ascent and fixing at one node.
    max_ascents: int = 2
    # Above this primal estimate, the IN branch is explored first, since it finds a solution sooner.
    buy_first_above: float = 0.1
    # The minimum distance from a primal estimate to 0 or 1 that is used in pseudo-costs.
    min_distance: float = 0.02
    # Beyond this many stored multipliers, a node starts from those of the previous node.
    max_multipliers: int = 4_000_000
    # Once the queue of open nodes is this large, the search stays depth first.
    max_queued_bytes: int = 200_000_000
    # The work of the heuristics in `branch-bound`, as a fraction of the tree's work beyond
    # `head_start`.
    heuristic_fraction: float = 0.12
    head_start: float = 6e6


EXACT_TREE = TreeSettings()
WINDOW_TREE = TreeSettings(plunge=10, round_every=4, max_steps=50)


class CoverSettings(NamedTuple):
    """Parameters of the heavy-light split and of the cover search."""

    # A weight is light if, multiplied by the mean number of copies per candidate, it is at most
    # this fraction of the median first-stage cost.
    light: float = 0.25
    # The search applies if the blocks have at most this many heavy items on average.
    heavy_per_block: float = 3.0
    # With more rows than this, the window search performs better.
    max_rows: int = 2000
    # The minimum fraction of a first-stage cost that remains after its light gain is subtracted.
    min_cost_fraction: float = 1e-3
    # The length of a round: swaps per entry of the cover matrix, and limits on the number of swaps
    # and of columns inspected.
    swaps_per_entry: int = 4
    max_swaps: int = 1_000_000
    max_inspections: int = 400_000_000
    # The work limit of the tabu search that ends a round if some block has a rank above 1.
    tabu_work: float = 2e7
    # The exact methods multiply the length of a round by this factor.
    short_round: float = 0.05
    # A removed column cannot be added again for up to this many iterations.
    max_tenure: int = 5
    swaps_between_clock_checks: int = 50_000
    work_per_swap: float = 50.0


COVER = CoverSettings()


class WindowSettings(NamedTuple):
    """Parameters of the window search."""

    # The number of candidates in a window. It grows with each sweep up to `max_size`, and grows
    # faster and without limit while windows are solved to optimality.
    initial_size: int = 60
    size_growth: float = 1.1
    max_size: int = 90
    easy_growth: float = 1.6
    # The work limit of a window, as a number of subgradient steps on it.
    initial_steps: int = 800
    steps_growth: float = 1.4
    max_steps: int = 12_000
    max_work: float = 1.5e7
    # The problem is reduced once for a group of windows, which is then split into this many groups.
    subgroups: int = 5
    # Candidates are neighbours if they share a circuit with at most this many items of a base.
    short_circuit: int = 3
    # Before the tree search, sweeps continue while they are easy, up to this number.
    max_easy_sweeps: int = 5
    # In `greedy-ls`, consecutive sweeps count as one pass until they total this much work.
    min_pass_work: float = 8e7


WINDOWS = WindowSettings()


class TabuSettings(NamedTuple):
    """Parameters of the tabu search."""

    # A flipped candidate is tabu for up to this many iterations.
    max_tenure: int = 3
    # The initial and final noise, as a fraction of the median cost of the chosen candidates.
    initial_temperature: float = 0.11
    final_temperature: float = 0.05


TABU = TabuSettings()

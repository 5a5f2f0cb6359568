"""Ratio and time against the number of elements, up to sizes at which no optimum is proven."""

from dataclasses import replace
from functools import partial

from harness.analysis.filters import Where
from harness.report import display_names
from harness.report.captions import describe_time_limit
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import core, large_tables, run_filters
from harness.report.studies.cost_scale import scale_sweep

_VARIANTS = (
    display_names.GREEDY,
    display_names.DRS_PRUNED,
    display_names.BASE_LP_PRUNED,
    display_names.RULE_PRUNED,
    display_names.BRANCH_BOUND,
)
_MAX_RATIO_SHOWN = 4


def element_sweep(results: Results) -> run_filters.RunFilter:
    """Return the filter for this study's sweep of sizes, or None if the subject has no ratio."""
    runs, where = core.assigned_runs(results, "large")
    swept = run_filters.sweeps_of(results, where, "elements") if len(runs) else None
    if swept and results.subject in set(results.select(swept, "elements")["algorithm"]):
        return swept
    return None


def build_section(results: Results) -> Section | None:
    """Return the section on large instances, or None if there is no such sweep."""
    where = element_sweep(results)
    if where is None:
        return None
    # If a report has both studies, the core experiment comes first and takes the name "summary".
    first_name = "summary" if scale_sweep(results) is None else "large-summary"
    tables = large_tables.build_tables(results, where, first_name)
    return Section(
        "Ratio and time against the instance size", _plots(results, where, first_name), tables
    )


def _plots(results: Results, where: Where, first_name: str) -> list[Plot]:
    limits = describe_time_limit(results.select(where, "elements"))
    plot = partial(core.sweep_plot, results, x="elements", where=where)
    # The families' ratios differ too much for one scale.
    ratios = partial(plot, sharey=False)
    to_best = partial(ratios, reference="best-found", labels={"ratio": "ratio to best solution"})
    to_bound = partial(ratios, labels={"ratio": "ratio to lower bound"})
    times = partial(plot, y="seconds")
    bound_note = "The true approximation ratio is between this and the ratio to the best solution."
    variants = [
        to_best("large-variants", "Ratios of the greedy and of our methods.", _VARIANTS),
        times("large-variants-time", "Times of the greedy and of our methods.", _VARIANTS),
    ]
    return [
        to_best(first_name, f"Ratio against the number of elements, with {limits}.", core.TIMED),
        times("large-time", f"Time against the number of elements, with {limits}.", core.TIMED),
        _clip_ratio_axes(
            to_bound("large-bound", f"Ratio to the best lower bound. {bound_note}", core.TIMED)
        ),
        *(replace(variant, is_further=True) for variant in variants),
    ]


def _clip_ratio_axes(plot: Plot) -> Plot:
    """Limit the ratio axes, so that one size with a very weak bound does not flatten a panel."""
    too_high = [axes for axes in plot.figure.axes if axes.get_ylim()[1] > _MAX_RATIO_SHOWN]
    for axes in too_high:
        axes.set_ylim(0.99, _MAX_RATIO_SHOWN)
    remark = f" The ratio axis is truncated at {_MAX_RATIO_SHOWN}, unlike in the plotting call."
    return replace(plot, caption=plot.caption + remark) if too_high else plot

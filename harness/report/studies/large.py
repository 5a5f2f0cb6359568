"""Ratio and time against the number of elements, up to sizes at which no optimum is proven."""

from dataclasses import replace
from functools import partial

from harness.analysis.choosing import Where
from harness.report import forms
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import core, large_tables, scopes
from harness.report.studies.price import scale_sweep
from harness.report.wording import limits_of

_VARIANTS = (forms.GREEDY, forms.DRS_PRUNED, forms.BASE_LP_PRUNED, forms.RULE_PRUNED, forms.SEARCH)
_HIGHEST_RATIO_SHOWN = 4


def element_sweep(results: Results) -> scopes.Scope:
    """Return the runs of this study that sweep the size, if the subject has answered any."""
    runs, where = core.part_of_the_core(results, "large")
    swept = scopes.sweeps_of(results, where, "elements") if len(runs) else None
    if swept and results.subject in set(results.chosen(swept, "elements")["algorithm"]):
        return swept
    return None


def large(results: Results) -> Section | None:
    where = element_sweep(results)
    if where is None:
        return None
    # The core experiment opens a report that has both.
    first_name = "summary" if scale_sweep(results) is None else "large-summary"
    tables = large_tables.tables(results, where, first_name)
    return Section("Ratio and time against the size", _plots(results, where, first_name), tables)


def _plots(results: Results, where: Where, first_name: str) -> list[Plot]:
    limits = limits_of(results.chosen(where, "elements"))
    plot = partial(core.sweep_plot, results, x="elements", where=where)
    # The families' ratios differ too much for one scale.
    ratios = partial(plot, sharey=False)
    to_best = partial(ratios, reference="best-found", labels={"ratio": "ratio to best solution"})
    to_bound = partial(ratios, labels={"ratio": "ratio to lower bound"})
    times = partial(plot, y="seconds")
    bounded = "The true approximation ratio lies between this and the ratio to the best solution."
    variants = [
        to_best("large-variants", "The greedy beside our variants and methods.", _VARIANTS),
        times("large-variants-time", "The times of our variants and methods.", _VARIANTS),
    ]
    return [
        to_best(first_name, f"Ratio against the number of elements, with {limits}.", core.TIMED),
        times("large-time", f"Time against the number of elements, with {limits}.", core.TIMED),
        _clipped(to_bound("large-bound", f"Ratio to the best lower bound. {bounded}", core.TIMED)),
        *(replace(variant, is_further=True) for variant in variants),
    ]


def _clipped(plot: Plot) -> Plot:
    """Limit the ratio axes, so that one size with a very weak bound does not flatten a panel."""
    too_high = [axes for axes in plot.figure.axes if axes.get_ylim()[1] > _HIGHEST_RATIO_SHOWN]
    for axes in too_high:
        axes.set_ylim(0.99, _HIGHEST_RATIO_SHOWN)
    remark = f" Unlike in the call's figure, ratios above {_HIGHEST_RATIO_SHOWN} are off the scale."
    return replace(plot, caption=plot.caption + remark) if too_high else plot

"""The further studies, each defined by its runs, its figures and its table."""

from functools import partial

from harness.report.results import DEFAULT_VALUES, Results
from harness.report.section import Section
from harness.report.studies import (
    algorithm_selection,
    core,
    hardness,
    random_graphs,
    run_filters,
    scaling,
)
from harness.report.studies.specs import OutputSpec, StudySpec
from stochmatroid import credits

_SHOCK_NOTE = "Under cut and hyperplane costs, the shock equals k unless a panel's title gives it."
_RELATIVE_COST_NOTE = (
    "Relative costs are divided by the test cost of the solution from the largest sample with the "
    "same seed, found by an exact method or, if there is none, by the best algorithm."
)


def _size_study(size: str, noun: str, remark: str = "") -> StudySpec:
    shown = {"x": size, "panels": "setting"}
    return StudySpec(
        title=f"Ratio and time against {noun}",
        run_filter=partial(run_filters.size_sweep, study=size, size=size),
        figures=[
            OutputSpec(
                name=f"ratio-vs-{size}",
                caption=f"Ratio against {noun}. {remark}".strip(),
                arguments=shown,
                algorithms=algorithm_selection.leading_heuristics,
            ),
            OutputSpec(
                name=f"runtime-vs-{size}",
                caption=f"Time against {noun}.",
                arguments=shown | {"y": "seconds"},
                algorithms=algorithm_selection.leading,
            ),
        ],
        table=OutputSpec(
            name=size,
            caption=f"Ratio and time against {noun}.",
            arguments={"rows": ["setting", size], "value": DEFAULT_VALUES},
        ),
        is_sweep=True,
    )


def _scatter_filter(results: Results) -> run_filters.RunFilter:
    """Select the sweep of λ if possible, as the whole core experiment would be overplotted."""
    where = run_filters.core_experiment(results)
    if where is None:
        return None
    swept = where | {"studies": "core-price"}
    has_rounding = len(algorithm_selection.simplest_roundings(results, results.select(swept))) > 1
    return core.with_one_rounding(results, swept if has_rounding else where)


RANK = _size_study("rank", "the rank")
SCENARIOS = _size_study("scenarios", "the number of scenarios", _SHOCK_NOTE)
INSTANCES = StudySpec(
    title="{subject} and LP rounding, instance by instance",
    run_filter=run_filters.core_experiment,
    figures=[
        OutputSpec(
            name="greedy-vs-drs",
            caption="Each point is an instance. Above the diagonal, LP rounding costs more.",
            arguments={
                "kind": "scatter",
                "panels": "family",
                "yscale": "ratio",
                "sharey": True,
                "size": 7.0,
            },
            algorithms=algorithm_selection.simplest_roundings,
            run_filter=_scatter_filter,
        )
    ],
    table=OutputSpec(
        name="greedy-vs-drs",
        caption="Paired comparison in the core experiment, by family and first-stage cost scale.",
        arguments={"rows": ["family", "first_stage_scale"], "value": ["ratio", "worst"]},
        algorithms=algorithm_selection.simplest_roundings,
        has_tests=True,
    ),
)
ROUNDING = StudySpec(
    title="{subject} and the variants of LP rounding",
    run_filter=run_filters.shared_with_rounding,
    figures=[
        OutputSpec(
            name="drs",
            caption="Ratio and time, compared with the variants of LP rounding.",
            arguments={"x": "family", "y": ["ratio", "seconds"], "kind": "dots"},
            algorithms=algorithm_selection.roundings,
        )
    ],
    table=OutputSpec(
        name="drs",
        caption="Ratio and time, compared with the variants of LP rounding.",
        arguments={"rows": ["family"], "value": [*DEFAULT_VALUES, "sampled_ratio"]},
        algorithms=algorithm_selection.roundings,
        has_tests=True,
    ),
)
FAMILIES = StudySpec(
    title="{subject} by family",
    run_filter=partial(run_filters.with_subject, study="families"),
    figures=[
        OutputSpec(
            name="families",
            caption="Ratios by family.",
            arguments={"x": "family", "kind": "dots"},
            algorithms=algorithm_selection.widely_run,
            max_algorithms=algorithm_selection.MAX_DOTS,
        )
    ],
    table=OutputSpec(
        name="families",
        caption="Ratios by family.",
        arguments={"rows": ["family"], "value": DEFAULT_VALUES},
        has_tests=True,
    ),
    custom_tables=[hardness.build_tables],
)
ABLATION = StudySpec(
    title="Variants of the greedy",
    run_filter=run_filters.with_greedy_variants,
    figures=[
        OutputSpec(
            name="ablation",
            caption="Ratios of the variants of the greedy, by family.",
            arguments={"x": "family", "kind": "dots"},
            algorithms=algorithm_selection.greedy_variants,
            max_algorithms=algorithm_selection.MAX_DOTS,
        )
    ],
    table=OutputSpec(
        name="ablation",
        caption="Ratios of the variants of the greedy, by family.",
        arguments={"rows": ["family"], "value": DEFAULT_VALUES},
        algorithms=algorithm_selection.greedy_variants,
        has_tests=True,
    ),
)
PLANNING = StudySpec(
    title="Ratio against the inflation of second-stage costs",
    run_filter=run_filters.inflation_sweep,
    figures=[
        OutputSpec(
            name="planning",
            caption="Ratio, and the fraction of the base bought in the first stage, against the "
            "mean inflation of second-stage costs.",
            arguments={
                "x": "parameters.mean",
                "y": ["ratio", "share_now"],
                "panels": "setting",
                "labels": {"mean": "mean inflation"},
            },
            algorithms=algorithm_selection.policies,
        )
    ],
    table=OutputSpec(
        name="planning",
        caption="Results by the mean inflation of second-stage costs.",
        arguments={
            "rows": ["setting", "parameters.mean"],
            "value": ["ratio", "worst", "optimal", "share_now"],
        },
    ),
)
SAMPLING = StudySpec(
    title="Out-of-sample cost against the sample size",
    run_filter=run_filters.with_test_costs,
    figures=[
        OutputSpec(
            name="sampling",
            caption="Out-of-sample and in-sample cost against the sample size.",
            arguments={"x": "scenarios", "y": ["unseen", "seen"], "panels": "setting"},
            algorithms=algorithm_selection.baselines,
            run_filter=partial(run_filters.with_test_costs, must_sweep=True),
        )
    ],
    table=OutputSpec(
        name="sampling",
        caption=f"Mean in-sample and out-of-sample cost. {_RELATIVE_COST_NOTE}",
        arguments={
            "rows": ["setting", "scenarios"],
            "value": ["cost", "test_cost", "test_error", "seen", "unseen"],
        },
    ),
    custom_tables=[random_graphs.build_tables],
)
SCALING = StudySpec(
    title="Running time against the number of elements",
    run_filter=partial(run_filters.size_sweep, study="scaling", size="elements"),
    figures=[
        OutputSpec(
            name="scaling",
            caption="Time against the number of elements.",
            arguments={"x": "elements", "y": "seconds", "panels": "setting"},
        ),
        OutputSpec(
            name="gap-vs-time",
            caption="Cost of the incumbent against time, on the largest instances.",
            arguments={"y": "excess", "kind": "progress", "panels": "family"},
            algorithms=algorithm_selection.anytime,
            run_filter=run_filters.largest_with_histories,
        ),
        OutputSpec(
            name="profiles",
            caption="Performance profiles. A stopped run counts as infinitely slow.",
            arguments={"y": ["seconds", "ratio"], "kind": "profile"},
            algorithms=algorithm_selection.timed_everywhere,
            run_filter=run_filters.for_profiles,
        ),
    ],
    custom_tables=[scaling.build_tables],
)


def build_networks_section(results: Results) -> Section | None:
    """Return the section on real networks, listed by name unless one has several settings."""
    where = run_filters.with_subject(results, "networks", structure="network")
    if where is None:
        return None
    runs = results.select(where)
    names = {str(parameters["network"]) for parameters in runs["parameters"]}
    by = "parameters.network" if runs["point"].nunique() == len(names) else "setting"
    is_public = any(name.lower().startswith(("sndlib/", "topozoo/")) for name in names)
    caption = "Ratios on each network."
    study = StudySpec(
        title="Real networks",
        run_filter=lambda _: where,
        figures=[
            OutputSpec(
                name="networks",
                caption=f"{caption} {credits.NETWORKS}" if is_public else caption,
                arguments={"x": by, "kind": "dots"},
                algorithms=algorithm_selection.widely_run,
                max_algorithms=algorithm_selection.MAX_DOTS,
            )
        ],
        table=OutputSpec(
            name="networks",
            caption=f"{caption} {credits.NETWORKS}" if is_public else caption,
            arguments={"rows": [by], "value": DEFAULT_VALUES},
            has_tests=True,
        ),
    )
    return study(results)

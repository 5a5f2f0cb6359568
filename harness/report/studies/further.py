"""The further studies, each a question with its figures and its table."""

from functools import partial

from harness.report.results import QUALITY, Results
from harness.report.section import Section
from harness.report.studies import casts, core, hardness, random_graphs, reach, scopes
from harness.report.studies.question import Exhibit, Question
from stochmatroid import credits

_SHOCK = "Under cut and hyperplane costs the shock is k, unless a panel names it."
_RELATIVE = (
    "A relative cost is over the test cost of an exact method's plan, or else the best one's, from "
    "the largest sample of the same seed."
)


def _growth(size: str, noun: str, remark: str = "") -> Question:
    shown = {"x": size, "panels": "setting"}
    return Question(
        text=f"Ratio and time against {noun}",
        scope=partial(scopes.size_sweep, study=size, size=size),
        figures=[
            Exhibit(
                name=f"ratio-vs-{size}",
                caption=f"Ratio against {noun}. {remark}".strip(),
                arguments=shown,
                cast=casts.leading_heuristics,
            ),
            Exhibit(
                name=f"runtime-vs-{size}",
                caption=f"Time against {noun}.",
                arguments=shown | {"y": "seconds"},
                cast=casts.leading,
            ),
        ],
        table=Exhibit(
            name=size,
            caption=f"Ratio and time against {noun}.",
            arguments={"rows": ["setting", size], "value": QUALITY},
        ),
        is_sweep=True,
    )


def _for_the_scatter(results: Results) -> scopes.Scope:
    """Take the sweep of λ if there is one, as the whole core experiment would be overplotted."""
    where = scopes.the_core(results)
    if where is None:
        return None
    swept = where | {"studies": "core-price"}
    has_rounding = len(casts.plain_roundings(results, results.chosen(swept))) > 1
    return core.with_one_rounding(results, swept if has_rounding else where)


RANK = _growth("rank", "the rank")
SCENARIOS = _growth("scenarios", "the number of scenarios", _SHOCK)
INSTANCES = Question(
    text="{subject} and LP rounding, instance by instance",
    scope=scopes.the_core,
    figures=[
        Exhibit(
            name="greedy-vs-drs",
            caption="Each point is an instance. Above the diagonal, rounding costs more.",
            arguments={
                "kind": "scatter",
                "panels": "family",
                "yscale": "ratio",
                "sharey": True,
                "size": 7.0,
            },
            cast=casts.plain_roundings,
            scope=_for_the_scatter,
        )
    ],
    table=Exhibit(
        name="greedy-vs-drs",
        caption="Paired comparison in the core experiment, by family and first-stage cost scale.",
        arguments={"rows": ["family", "first_stage_scale"], "value": ["ratio", "worst"]},
        cast=casts.plain_roundings,
        has_tests=True,
    ),
)
ROUNDING = Question(
    text="{subject} and the variants of LP rounding",
    scope=scopes.beside_rounding,
    figures=[
        Exhibit(
            name="drs",
            caption="Ratio and time beside the forms of rounding.",
            arguments={"x": "family", "y": ["ratio", "seconds"], "kind": "dots"},
            cast=casts.roundings,
        )
    ],
    table=Exhibit(
        name="drs",
        caption="Ratio and time beside the forms of rounding.",
        arguments={"rows": ["family"], "value": [*QUALITY, "sampled_ratio"]},
        cast=casts.roundings,
        has_tests=True,
    ),
)
FAMILIES = Question(
    text="{subject} by family",
    scope=partial(scopes.with_the_subject, study="families"),
    figures=[
        Exhibit(
            name="families",
            caption="Ratios by family.",
            arguments={"x": "family", "kind": "dots"},
            cast=casts.widely_run,
            most=casts.MOST_DOTS,
        )
    ],
    table=Exhibit(
        name="families",
        caption="Ratios by family.",
        arguments={"rows": ["family"], "value": QUALITY},
        has_tests=True,
    ),
    own_tables=[hardness.tables],
)
ABLATION = Question(
    text="Variants of the greedy",
    scope=scopes.variants_of_the_greedy,
    figures=[
        Exhibit(
            name="ablation",
            caption="The greedy's variants.",
            arguments={"x": "family", "kind": "dots"},
            cast=casts.greedy_variants,
            most=casts.MOST_DOTS,
        )
    ],
    table=Exhibit(
        name="ablation",
        caption="The greedy's variants.",
        arguments={"rows": ["family"], "value": QUALITY},
        cast=casts.greedy_variants,
        has_tests=True,
    ),
)
PLANNING = Question(
    text="Ratio against the inflation of second-stage costs",
    scope=scopes.inflation_sweep,
    figures=[
        Exhibit(
            name="planning",
            caption="Ratio, and the share of the base bought now, as later costs rise.",
            arguments={
                "x": "parameters.mean",
                "y": ["ratio", "share_now"],
                "panels": "setting",
                "labels": {"mean": "mean inflation"},
            },
            cast=casts.policies,
        )
    ],
    table=Exhibit(
        name="planning",
        caption="The sweep of the mean inflation.",
        arguments={
            "rows": ["setting", "parameters.mean"],
            "value": ["ratio", "worst", "optimal", "share_now"],
        },
    ),
)
SAMPLING = Question(
    text="Out-of-sample cost against the sample size",
    scope=scopes.with_test_costs,
    figures=[
        Exhibit(
            name="sampling",
            caption="Cost on unseen scenarios, and on the sample itself.",
            arguments={"x": "scenarios", "y": ["unseen", "seen"], "panels": "setting"},
            cast=casts.baselines,
            scope=partial(scopes.with_test_costs, must_sweep=True),
        )
    ],
    table=Exhibit(
        name="sampling",
        caption=f"Mean cost in and out of sample. {_RELATIVE}",
        arguments={
            "rows": ["setting", "scenarios"],
            "value": ["cost", "test_cost", "test_error", "seen", "unseen"],
        },
    ),
    own_tables=[random_graphs.tables],
)
SCALING = Question(
    text="Running time against the number of elements",
    scope=partial(scopes.size_sweep, study="scaling", size="elements"),
    figures=[
        Exhibit(
            name="scaling",
            caption="Time against the number of elements.",
            arguments={"x": "elements", "y": "seconds", "panels": "setting"},
        ),
        Exhibit(
            name="gap-vs-time",
            caption="The cost of the incumbent after a given time, on the largest instances.",
            arguments={"y": "excess", "kind": "progress", "panels": "family"},
            cast=casts.anytime,
            scope=scopes.largest_with_histories,
        ),
        Exhibit(
            name="profiles",
            caption="Performance profiles. A stopped run counts as infinitely slow.",
            arguments={"y": ["seconds", "ratio"], "kind": "profile"},
            cast=casts.timed_everywhere,
            scope=scopes.for_profiles,
        ),
    ],
    own_tables=[reach.tables],
)


def networks(results: Results) -> Section | None:
    """Ask about real networks. They go by their names, unless one has several settings."""
    where = scopes.with_the_subject(results, "networks", structure="network")
    if where is None:
        return None
    runs = results.chosen(where)
    names = {str(parameters["network"]) for parameters in runs["parameters"]}
    by = "parameters.network" if runs["point"].nunique() == len(names) else "setting"
    is_public = any(name.lower().startswith(("sndlib/", "topozoo/")) for name in names)
    caption = "Ratios on each network."
    question = Question(
        text="Real networks",
        scope=lambda _: where,
        figures=[
            Exhibit(
                name="networks",
                caption=f"{caption} {credits.NETWORKS}" if is_public else caption,
                arguments={"x": by, "kind": "dots"},
                cast=casts.widely_run,
                most=casts.MOST_DOTS,
            )
        ],
        table=Exhibit(
            name="networks",
            caption=f"{caption} {credits.NETWORKS}" if is_public else caption,
            arguments={"rows": [by], "value": QUALITY},
            has_tests=True,
        ),
    )
    return question(results)

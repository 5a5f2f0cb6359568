"""The question that the project exists for: the greedy against LP rounding and the MILP."""

from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.analysis.settings import settings, settings_that_sweep
from harness.analysis.summarising import Cell
from harness.figures import canvas, style
from harness.jobs.methods import BUILT_IN, LEADING
from harness.report.section import Plot, Section
from harness.report.studies import checks
from harness.report.studies.growth import LETTERS, NOUNS, guarantee_of
from harness.report.studies.results import Results, grouped
from harness.report.studies.wording import (
    DRS_CAVEAT,
    RATIO_BANDS,
    TIME_BANDS,
    comparison,
    limits_of,
    listed,
    mean_of,
    sizes_of,
)
from harness.tables.table import Table

_ROUNDING = (
    "Rounding is DRS on graphs. It is not defined on matrices, where we round the base LP instead. "
    + DRS_CAVEAT
)
_PAGE_WIDTH = 7.0


def core_runs(results: Results) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the runs of the core experiment and their `where`. Only a suite can assign them."""
    assigned = {study for studies in results.runs["studies"].unique() for study in studies.split()}
    where = {**results.scope, "studies": sorted(assigned & {"core-rank", "core-scenarios"})}
    runs = results.chosen(where)
    return runs if results.subject in set(runs["algorithm"]) else runs[:0], where


def core(results: Results) -> Section | None:
    runs, where = core_runs(results)
    if runs.empty:
        return None
    kinds = {str(kind): part for kind, part in runs.groupby("matroid")}
    if not kinds:
        return None
    sweeps = {size: _sweep(results, size) for size in LETTERS}
    plots = [_figure(results, size, part) for size, part in sweeps.items() if part]
    plots = [
        Plot(name, plot.caption, plot.figure, plot.call)
        for name, plot in zip(("summary", "summary-scenarios"), plots, strict=False)
    ]
    if len(heuristics := _methods(results, runs, exact=False)) > 1:
        caption = (
            "Each point is one instance. Above the diagonal, the algorithm on the horizontal axis "
            f"has the cheaper plan. {_ROUNDING}"
        )
        shown = {"algorithms": heuristics, "panels": "matroid", "where": where}
        if all(len(_methods(results, part, exact=False)) > 1 for part in kinds.values()):
            plots.append(results.plot("greedy-vs-drs", caption, kind="scatter", **shown))
    answer = " ".join(
        comparison(part, _methods(results, part, exact=False), f"{kind} instance")
        for kind, part in kinds.items()
    )
    findings = [
        " ".join(_growth(results, size, part) for size, part in sweeps.items() if part),
        " ".join(_fair_comparison(results, kind, part) for kind, part in kinds.items()),
        " ".join(_times(results, kind, part) for kind, part in kinds.items()),
        checks.census(results.all_draws),
    ]
    return Section(
        "The greedy, LP rounding and the MILP",
        checks.alarm(results.all_draws) or answer,
        plots,
        [_table(results, kinds, where)],
        [finding.strip() for finding in findings if finding.strip()],
        is_unfolded=True,
    )


def _methods(results: Results, runs: pd.DataFrame, exact: bool = True) -> list[str]:
    """Return the subject, users' algorithms, and the plain form of each of the three methods."""
    plain = {results.plainest(m, part) for _, part in runs.groupby("matroid") for m in LEADING}
    labels = [
        label
        for label in results.labels(runs, exact)
        if label in plain or label == results.subject or results.methods[label] not in BUILT_IN
    ]
    return sorted(labels, key=lambda label: label != results.subject and results.is_exact(label))


def _fair_forms(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the pruned and the repeated forms of the greedy and of rounding."""
    plain = _methods(results, runs)
    forms = [label for label in results.labels(runs) if results.methods[label] in ("greedy", "drs")]
    return [label for label in forms if label not in plain]


def _sweep(results: Results, size: str) -> dict[str, Any]:
    """Return the `where` of the sweep of a size, which is empty if there is none."""
    runs, where = results.of(f"core-{size}")
    return where if len(runs) and settings_that_sweep(runs, size) else {}


def _figure(results: Results, size: str, where: dict[str, Any]) -> Plot:
    runs = results.chosen(where)
    kinds = dict(zip(settings(runs, size), runs["matroid"], strict=True))
    caption = (
        f"Ratio and time against {NOUNS[size]} ({sizes_of(runs)}), with {limits_of(runs)}. "
        f"{RATIO_BANDS} {TIME_BANDS} {guarantee_of(runs)} The MILP's line ends where it is no "
        f"longer run. {_ROUNDING}"
    )
    is_page_wide = len(kinds) > 2 and canvas.width() == style.COLUMN_WIDTH
    return results.plot(
        "",
        caption,
        x=size,
        y=["ratio", "seconds"],
        algorithms=_methods(results, runs),
        panels="setting",
        where=where,
        labels={setting: f"{kind}: {setting}" for setting, kind in kinds.items()},
        **({"size": _PAGE_WIDTH} if is_page_wide else {}),
    )


def _table(results: Results, kinds: dict[str, pd.DataFrame], where: dict[str, Any]) -> Table:
    plain = {}
    fair = {}
    for kind, runs in kinds.items():
        shown = {"rows": None, "value": ["ratio", "worst", "seconds"]}
        shown |= {"where": where | {"matroid": kind}, "against": results.subject}  # type: ignore[dict-item]
        methods = _methods(results, runs)
        sizes = sizes_of(grouped(runs, methods).cells[0].runs)
        reach = "where the MILP ran" if any(map(results.is_exact, methods)) else "all sizes"
        plain[f"{kind}, {reach} ({sizes})"] = shown | {"algorithms": methods}
        if forms := _fair_forms(results, runs):
            labels = [*_methods(results, runs, exact=False), *forms]
            fair[f"{kind}, all sizes, with fair forms ({sizes_of(runs)})"] = shown | {
                "algorithms": labels
            }
    caption = f"The three methods, with {limits_of(pd.concat(kinds.values()))}."
    note = (
        "Within a group, all algorithms ran on the same instances, so a group with the MILP has "
        f"only the sizes at which it was run. {_ROUNDING}"
    )
    return results.stacked_table("summary", caption, plain | fair, note)[0]


def _growth(results: Results, size: str, where: dict[str, Any]) -> str:
    """Say where the subject's mean rises from the first size to the last, by more than chance."""
    sweeps: dict[str, list[Cell]] = {}
    for cell in results.cells(rows=["setting", size], algorithms=[results.subject], where=where):
        if cell.quality.compared:
            sweeps.setdefault(cell.key[0], []).append(cell)
    if not sweeps:
        return ""
    letter = LETTERS[size]
    rises = [
        f"on {setting} from {mean_of(cells[0])} at {letter} = {cells[0].key[1]:,.0f} to "
        f"{mean_of(cells[-1])} at {letter} = {cells[-1].key[1]:,.0f}"
        for setting, cells in sweeps.items()
        if cells[-1].quality.ci_low > cells[0].quality.ci_high
    ]
    highest = max(
        (c for cells in sweeps.values() for c in cells), key=lambda c: c.quality.mean_ratio
    )
    trend = f"It rises {listed(rises or [''])}" if rises else "It rises on no family"
    return (
        f"As {NOUNS[size]} grows, the mean of {results.subject} is at most {mean_of(highest)}. "
        f"{trend}, judged by the 95% intervals at both ends."
    )


def _fair_comparison(results: Results, kind: str, runs: pd.DataFrame) -> str:
    forms = _fair_forms(results, runs)
    return comparison(runs, forms, f"{kind} instance") if len(forms) > 1 else ""


def _times(results: Results, kind: str, runs: pd.DataFrame) -> str:
    cells = grouped(runs, _methods(results, runs)).cells
    times = [
        f"{formatting.seconds(cell.timing.seconds_median, cell.timing.median_censored)} s for "
        f"“{cell.algorithm}”"
        for cell in cells
        if cell.is_matched and pd.notna(cell.timing.seconds_median)
    ]
    if len(times) < 2:
        return ""
    instances = f"{len(cells[0].runs):,} {kind} instances ({sizes_of(cells[0].runs)})"
    return f"On {instances}, the median time is {listed(times)}."

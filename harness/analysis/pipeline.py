"""Computes cells from an experiment, for `harness.plot`, `harness.table` and the report.

A few of the report's tables, such as the list of worst instances, are built directly from the runs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from harness.analysis import statistics
from harness.analysis.cells import Cell, mean_bands, qualities, timings
from harness.analysis.comparison_groups import assign_comparison_groups, has_keys, line_names
from harness.analysis.derived import HELD_OUT, TUNING, derived
from harness.analysis.experiment import Experiment
from harness.analysis.filters import Where, apply_reference, filter_runs, select_labels
from harness.analysis.group_keys import Key, add_key_columns
from harness.analysis.repeats import aggregate_repeats, columns_of_merged_timings
from harness.analysis.values import RELATIVE_TO_REFERENCE, Value, add_value_columns
from harness.analysis.variables import VariableNames, bare_name, variable
from harness.value_text import counted, listed
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.notes import warn_input

_REPEATS = ("mean", "best")
_REFERENCES = ("optimum", "best-found", "best-known")


@dataclass(frozen=True)
class Query:
    """The selection, grouping and values to compute. Most fields are arguments of `table`."""

    # The variables to group by. The last is the swept one.
    by: Sequence[str] = ()
    values: Sequence[str] = ("ratio",)
    algorithms: Sequence[str] = ()
    where: Where = field(default_factory=dict)
    beside: Sequence[str] = ()
    against: str | None = None
    repeats: str = "mean"
    reference: str = "optimum"
    matched: bool = True
    # Whether `against` tests the single value that is shown, instead of the costs.
    tests_the_value: bool = False

    def __post_init__(self) -> None:
        if self.repeats not in _REPEATS:
            raise unknown_name_error("value of repeats", self.repeats, _REPEATS)
        if self.reference not in _REFERENCES:
            raise unknown_name_error("reference", self.reference, _REFERENCES)
        if not self.values:
            raise InputError("the list of values is empty; give at least one, such as ratio")


@dataclass(frozen=True)
class Analysis:
    """The cells of a figure or table, ordered by group, and the notes that explain them."""

    query: Query
    keys: list[Key]
    values: list[Value]
    # The names of the lines or columns, in order.
    algorithms: list[str]
    cells: list[Cell]
    # The selected runs before repetitions were aggregated, with a column for each key.
    repetitions: pd.DataFrame
    # Sentences that count the omitted runs, and sentences on how to interpret the others.
    exclusions: list[str]
    caveats: list[str]

    @property
    def notes(self) -> list[str]:
        return [*self.exclusions, *self.caveats]

    @property
    def has_repeats(self) -> bool:
        return any(cell.quality.draws > cell.quality.runs for cell in self.cells)


def analyse(experiment: Experiment, query: Query) -> Analysis:
    """Filter the runs, aggregate their repetitions, group them, and summarise each cell."""
    names = VariableNames(experiment, select_labels(experiment, experiment.runs, query.algorithms))
    by = [names.full(name) for name in query.by]

    chosen = filter_runs(experiment, names, query.where, bare_name(by[-1]) if by else None)
    repetitions = apply_reference(experiment, chosen, query.reference)
    without_reference = chosen.drop(repetitions.index)
    labels = select_labels(experiment, repetitions, query.algorithms)
    if query.against is not None and query.against not in labels:
        raise unknown_name_error("algorithm", query.against, labels)
    repetitions, values = add_value_columns(experiment, names, repetitions, list(query.values))
    repetitions = _add_context_columns(experiment, names, repetitions, query)
    repetitions, keys = add_key_columns(experiment, repetitions, by, labels)
    has_all_keys = has_keys(repetitions, keys)
    if not has_all_keys.any():
        raise InputError(f"no run of {listed(labels)} has a value of {listed(query.by)}")

    averaged = [name for name in repetitions if name.startswith("value.")]
    _warn_of_merged_timings(repetitions[has_all_keys], keys)
    runs = aggregate_repeats(
        repetitions[has_all_keys], query.repeats, [key.column for key in keys], averaged
    )

    runs = assign_comparison_groups(runs, keys, query.matched)
    kept = runs[runs["kept"]]
    lines = line_names(experiment, repetitions, labels, keys)

    cells = _build_cells(kept, keys, lines, [*averaged, "spread"])
    if query.against is not None:
        tested = values[0].tested if query.tests_the_value else "cost"
        _add_comparisons(cells, lines[query.against], tested)

    left_out = {
        "without a best-known solution": without_reference[
            without_reference["algorithm"].isin(labels)
        ],
        f"without a value of {listed(query.by)}": repetitions[~has_all_keys],
        "on instances that only some of the algorithms were run on": runs[~runs["kept"]],
    }
    shown = {cell.algorithm for cell in cells}
    algorithms = [name for name in dict.fromkeys(lines.values()) if name in shown]
    return Analysis(
        query=query,
        keys=keys,
        values=values,
        algorithms=algorithms,
        cells=cells,
        repetitions=repetitions,
        exclusions=[_exclusion_note(part, why) for why, part in left_out.items() if len(part)],
        caveats=_caveats(experiment, query, keys, kept),
    )


def _warn_of_merged_timings(repetitions: pd.DataFrame, keys: list[Key]) -> None:
    if columns := columns_of_merged_timings(repetitions, [key.column for key in keys]):
        warn_input(
            f"some runs were timed more than once, with different values of {listed(columns)}, "
            f"and only the first timing is used; group or filter by {columns[0]} to see the others"
        )


def _add_context_columns(
    experiment: Experiment, names: VariableNames, repetitions: pd.DataFrame, query: Query
) -> pd.DataFrame:
    """Add the `beside` columns, and mark the runs that were used to tune their own options."""
    columns = {}
    for name in query.beside:
        full_name = names.full(name)
        columns[f"beside.{name}"] = variable(experiment, repetitions, full_name)
        is_relative = full_name in RELATIVE_TO_REFERENCE
        columns[f"is_bound.{name}"] = (repetitions["reference_kind"] == "bound") & is_relative
    tuned = [text for text, label in experiment.labels.items() if len(label.variants) > 1]
    is_tuning = repetitions["algorithm"].isin(tuned)
    if is_tuning.any():
        is_tuning &= derived(experiment, "half")[repetitions.index] == TUNING
    return repetitions.assign(**columns, is_tuning=is_tuning)


def _build_cells(
    runs: pd.DataFrame, keys: list[Key], lines: dict[str, str], averaged: list[str]
) -> list[Cell]:
    """Return a cell for each label and combination of the keys, in display order."""
    line_order = list(dict.fromkeys(lines.values()))
    labels = sorted(lines, key=lambda label: line_order.index(lines[label]))
    positions = runs["algorithm"].map({label: position for position, label in enumerate(labels)})
    numbers = runs.groupby([*(runs[key.column] for key in keys), positions]).ngroup()
    runs = runs.assign(cell=numbers).sort_values("cell", kind="stable")
    ends = np.bincount(runs["cell"]).cumsum().tolist()
    starts = [0, *ends[:-1]]
    firsts = runs.iloc[starts]
    levels = [[key.levels[code] for code in firsts[key.column].tolist()] for key in keys]
    means = {column: mean_bands(runs, column) for column in averaged}
    summaries = zip(
        firsts["algorithm"].tolist(),
        firsts["is_matched"].tolist(),
        qualities(runs),
        timings(runs),
        strict=True,
    )
    return [
        Cell(
            key=tuple(values[number] for values in levels),
            algorithm=lines[label],
            quality=quality,
            timing=timing,
            means={column: bands[number] for column, bands in means.items()},
            is_matched=is_matched,
            table=runs,
            rows=slice(starts[number], ends[number]),
        )
        for number, (label, is_matched, quality, timing) in enumerate(summaries)
    ]


def _add_comparisons(cells: list[Cell], against: str, column: str | None) -> None:
    """Compare each cell with its group's baseline, with Holm's correction within the group."""
    if column is None:
        return
    groups: dict[int, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(cell.runs["group"].iloc[0], []).append(cell)
    for group in groups.values():
        pairs = _pair_with_baseline(group, against)
        comparisons = [
            statistics.compare_paired(cell.runs, baseline.runs, column) for cell, baseline in pairs
        ]
        for (cell, _), comparison in zip(
            pairs, statistics.apply_holm_correction(comparisons), strict=True
        ):
            cell.comparison = comparison


def _pair_with_baseline(group: list[Cell], against: str) -> list[tuple[Cell, Cell]]:
    """Pair each cell with the baseline's cell for the same key, if there is one."""
    baselines = {cell.key: cell for cell in group if cell.algorithm == against}
    # A baseline without the swept option has one cell, which is paired with every value.
    only_baseline = next(iter(baselines.values())) if len(baselines) == 1 else None
    pairs = [(cell, baselines.get(cell.key, only_baseline)) for cell in group]
    return [
        (cell, baseline)
        for cell, baseline in pairs
        if baseline is not None and baseline is not cell
    ]


def _exclusion_note(runs: pd.DataFrame, why: str) -> str:
    count = int(runs["draws"].sum()) if "draws" in runs else len(runs)
    has_failed = runs["time_limit_reached"] | runs["status"].isin(["error", "pending"])
    suffix = ", some with timeouts or failures" if has_failed.any() else ""
    return f"Left out: {counted(count, 'run')} {why}{suffix}."


def _caveats(
    experiment: Experiment, query: Query, keys: list[Key], runs: pd.DataFrame
) -> list[str]:
    notes = []
    if (runs["draws"] > 1).any():
        how = "the arithmetic mean of its repetitions"
        if query.repeats == "best":
            how = "the best of its repetitions and their total time"
        notes.append(f"An instance that was run repeatedly counts once, with {how}.")
    if pending := runs["instance_id"][runs["pending"] > 0].nunique():
        instances = counted(pending, "instance", "has/have")
        notes.append(f"{instances} a pending run, which is excluded from all comparisons.")
    if not query.matched:
        notes.append("A mean is shown only if the algorithm returned a solution on every instance.")
    if query.reference == "best-found":
        notes.append("The reference is the best solution that any algorithm found.")
    if query.reference == "best-known":
        notes.append("The reference is the best-known solution.")
    for key in keys:
        if key.is_nominal:
            notes.append(f"The value of {key.name} is its mean over the seeds of a setting.")
    tuned = runs["algorithm"][runs["is_tuning"]].unique()
    if len(tuned) and "half" not in [key.name for key in keys]:
        stems = list(dict.fromkeys(experiment.labels[label].stem for label in tuned))
        notes.append(
            f"These results include the seeds on which the options of {listed(stems)} are tuned, "
            f'which favours the best variant. To exclude them, select the half "{HELD_OUT}".'
        )
    return notes

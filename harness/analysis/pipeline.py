"""The one way from an experiment to cells. Every figure and table comes through `analyse`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from harness.analysis import statistics
from harness.analysis.choosing import Where, against_reference, chosen_labels, chosen_runs
from harness.analysis.derived import CHOOSING, HELD_OUT, derived
from harness.analysis.experiment import Experiment
from harness.analysis.grouping import has_keys, like_with_like, line_names
from harness.analysis.keys import Key, with_keys
from harness.analysis.names import Names, bare_name, variable
from harness.analysis.repeats import columns_of_merged_timings, merged
from harness.analysis.summarising import Cell, mean_bands, qualities, timings
from harness.analysis.values import RELATIVE_TO_REFERENCE, Value, with_values
from harness.spelling import counted, listed
from stochmatroid.errors import InputError, unknown
from stochmatroid.notes import note

_REPEATS = ("mean", "best")
_REFERENCES = ("optimum", "best-found", "best-known")


@dataclass(frozen=True)
class Query:
    """What is asked of an experiment. The fields are arguments of `harness.table`."""

    # The names to group by. The last is the one that is swept.
    by: Sequence[str] = ()
    values: Sequence[str] = ("ratio",)
    algorithms: Sequence[str] = ()
    where: Where = field(default_factory=dict)
    beside: Sequence[str] = ()
    against: str | None = None
    repeats: str = "mean"
    reference: str = "optimum"
    matched: bool = True
    # Whether `against` tests the one value that is shown, and not the costs.
    tests_the_value: bool = False

    def __post_init__(self) -> None:
        if self.repeats not in _REPEATS:
            raise unknown("value of repeats", self.repeats, _REPEATS)
        if self.reference not in _REFERENCES:
            raise unknown("reference", self.reference, _REFERENCES)
        if not self.values:
            raise InputError("no value is given; name one, such as ratio")


@dataclass(frozen=True)
class Analysis:
    """Cells in the order of their groups, and what a reader must be told about them."""

    query: Query
    keys: list[Key]
    values: list[Value]
    # The names of the lines or columns, in order.
    algorithms: list[str]
    cells: list[Cell]
    # The chosen runs before they were merged, with the keys' columns.
    draws: pd.DataFrame
    # Sentences that count the runs which were left out, and those on how the others count.
    exclusions: list[str]
    caveats: list[str]

    @property
    def notes(self) -> list[str]:
        return [*self.exclusions, *self.caveats]

    @property
    def has_repeats(self) -> bool:
        return any(cell.quality.draws > cell.quality.runs for cell in self.cells)


def analyse(experiment: Experiment, query: Query) -> Analysis:
    """Choose runs, merge their repeats, group them, and summarise each cell."""
    names = Names(experiment, chosen_labels(experiment, experiment.runs, query.algorithms))
    by = [names.full(name) for name in query.by]

    chosen = chosen_runs(experiment, names, query.where, bare_name(by[-1]) if by else None)
    draws = against_reference(experiment, chosen, query.reference)
    without_record = chosen.drop(draws.index)
    labels = chosen_labels(experiment, draws, query.algorithms)
    if query.against is not None and query.against not in labels:
        raise unknown("algorithm", query.against, labels)
    draws, values = with_values(experiment, names, draws, list(query.values))
    draws = _with_context(experiment, names, draws, query)
    draws, keys = with_keys(experiment, draws, by, labels)
    is_placed = has_keys(draws, keys)
    if not is_placed.any():
        raise InputError(f"no run of {listed(labels)} has a value of {listed(query.by)}")

    averaged = [name for name in draws if name.startswith("value.")]
    _warn_of_merged_timings(draws[is_placed], keys)
    runs = merged(draws[is_placed], query.repeats, [key.column for key in keys], averaged)

    runs = like_with_like(runs, keys, query.matched)
    kept = runs[runs["kept"]]
    lines = line_names(experiment, draws, labels, keys)

    cells = _cells(kept, keys, lines, [*averaged, "spread"])
    if query.against is not None:
        tested = values[0].tested if query.tests_the_value else "cost"
        _add_duels(cells, lines[query.against], tested)

    left_out = {
        "without a best known plan": without_record[without_record["algorithm"].isin(labels)],
        f"without a value of {listed(query.by)}": draws[~is_placed],
        "on instances that not all algorithms ran on": runs[~runs["kept"]],
    }
    shown = {cell.algorithm for cell in cells}
    algorithms = [name for name in dict.fromkeys(lines.values()) if name in shown]
    return Analysis(
        query=query,
        keys=keys,
        values=values,
        algorithms=algorithms,
        cells=cells,
        draws=draws,
        exclusions=[_left_out(part, why) for why, part in left_out.items() if len(part)],
        caveats=_caveats(experiment, query, keys, kept),
    )


def _warn_of_merged_timings(draws: pd.DataFrame, keys: list[Key]) -> None:
    if columns := columns_of_merged_timings(draws, [key.column for key in keys]):
        note(
            f"some runs were timed more than once, with different values of {listed(columns)}, "
            f"and only the first timing is used; group or filter by {columns[0]} to see the others"
        )


def _with_context(
    experiment: Experiment, names: Names, draws: pd.DataFrame, query: Query
) -> pd.DataFrame:
    """Add what is shown beside the values, and whether a run helped to choose its own options."""
    columns = {}
    for name in query.beside:
        full_name = names.full(name)
        columns[f"beside.{name}"] = variable(experiment, draws, full_name)
        is_relative = full_name in RELATIVE_TO_REFERENCE
        columns[f"is_bound.{name}"] = (draws["reference_kind"] == "bound") & is_relative
    tuned = [text for text, label in experiment.labels.items() if len(label.variants) > 1]
    is_tuning = draws["algorithm"].isin(tuned)
    if is_tuning.any():
        is_tuning &= derived(experiment, "half")[draws.index] == CHOOSING
    return draws.assign(**columns, is_tuning=is_tuning)


def _cells(
    runs: pd.DataFrame, keys: list[Key], lines: dict[str, str], averaged: list[str]
) -> list[Cell]:
    """Return a cell for each label and combination of the keys, in the order of showing."""
    line_order = list(dict.fromkeys(lines.values()))
    labels = sorted(lines, key=lambda label: line_order.index(lines[label]))
    places = runs["algorithm"].map({label: place for place, label in enumerate(labels)})
    numbers = runs.groupby([*(runs[key.column] for key in keys), places]).ngroup()
    runs = runs.assign(cell=numbers).sort_values("cell", kind="stable")
    ends = np.bincount(runs["cell"]).cumsum().tolist()
    starts = [0, *ends[:-1]]
    firsts = runs.iloc[starts]
    levels = [[key.levels[code] for code in firsts[key.column].tolist()] for key in keys]
    means = {column: mean_bands(runs, column) for column in averaged}
    facts = zip(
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
        for number, (label, is_matched, quality, timing) in enumerate(facts)
    ]


def _add_duels(cells: list[Cell], against: str, column: str | None) -> None:
    """Set each cell against the rival's in its group, and correct the group's tests together."""
    if column is None:
        return
    groups: dict[int, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(cell.runs["group"].iloc[0], []).append(cell)
    for group in groups.values():
        met = _with_rivals(group, against)
        duels = [statistics.duel(cell.runs, rival.runs, column) for cell, rival in met]
        for (cell, _), duel in zip(met, statistics.with_holm(duels), strict=True):
            cell.duel = duel


def _with_rivals(group: list[Cell], against: str) -> list[tuple[Cell, Cell]]:
    """Return each cell that has a rival's cell to stand against, with that cell."""
    rivals = {cell.key: cell for cell in group if cell.algorithm == against}
    # A rival that lacks the swept option has one cell, which stands against all its values.
    only_rival = next(iter(rivals.values())) if len(rivals) == 1 else None
    pairs = [(cell, rivals.get(cell.key, only_rival)) for cell in group]
    return [(cell, rival) for cell, rival in pairs if rival is not None and rival is not cell]


def _left_out(runs: pd.DataFrame, why: str) -> str:
    count = int(runs["draws"].sum()) if "draws" in runs else len(runs)
    is_troubled = runs["time_limit_reached"] | runs["status"].isin(["error", "pending"])
    trouble = ", some with timeouts or failures" if is_troubled.any() else ""
    return f"Left out: {counted(count, 'run')} {why}{trouble}."


def _caveats(
    experiment: Experiment, query: Query, keys: list[Key], runs: pd.DataFrame
) -> list[str]:
    notes = []
    if (runs["draws"] > 1).any():
        how = "the arithmetic mean of its draws"
        if query.repeats == "best":
            how = "the best of its draws and the time of them all"
        notes.append(f"An instance that was run repeatedly counts once, with {how}.")
    if pending := runs["instance_id"][runs["pending"] > 0].nunique():
        instances = counted(pending, "instance", "has/have")
        notes.append(f"{instances} a pending run, which is not compared with any other.")
    if not query.matched:
        notes.append("An algorithm has a mean only where it answered all its instances.")
    if query.reference == "best-found":
        notes.append("The reference is the best solution that any algorithm found.")
    if query.reference == "best-known":
        notes.append("The reference is the best known plan.")
    for key in keys:
        if key.is_nominal:
            notes.append(f"The value of {key.name} is its mean over the seeds of a setting.")
    tuned = runs["algorithm"][runs["is_tuning"]].unique()
    if len(tuned) and "half" not in [key.name for key in keys]:
        stems = list(dict.fromkeys(experiment.labels[label].stem for label in tuned))
        notes.append(
            f"It includes the seeds on which the options of {listed(stems)} are tuned, which "
            f'flatter the best variant. The others are those whose half is "{HELD_OUT}".'
        )
    return notes

"""Chooses runs and groups them into cells, like with like. Every figure and table starts here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis import statistics
from harness.analysis.formatting import text_of
from harness.analysis.statistics import Duel, Quality, Timing
from harness.analysis.variables import option_names, options_by_label, variable
from harness.jobs.methods import in_leading_order
from harness.jobs.subject import stem_of, variants_of
from stochmatroid.errors import InputError, unknown

Where = Mapping[str, Any]


@dataclass(frozen=True)
class Cell:
    """One algorithm's runs in one group: a point of a figure, or an entry of a table."""

    # The group's value of each variable that the runs were grouped by.
    key: tuple[Any, ...]
    algorithm: str
    runs: pd.DataFrame
    # False if the group's algorithms ran on different instances, and so cannot be ranked.
    is_matched: bool = True
    duel: Duel | None = None

    @cached_property
    def quality(self) -> Quality:
        return statistics.quality(self.runs)

    @cached_property
    def timing(self) -> Timing:
        return statistics.timing(self.runs)


@dataclass(frozen=True)
class Grouping:
    """Cells in the order of their groups, with sentences on what is not in them."""

    cells: list[Cell]
    algorithms: list[str]
    notes: list[str] = field(default_factory=list)


def listed_names(names: Any) -> list[Any]:
    """Return one name, or several, or None, as a list."""
    if names is None:
        return []
    return [names] if isinstance(names, str | Real) else list(names)


def filtered(runs: pd.DataFrame, where: Where | None, swept: str | None = None) -> pd.DataFrame:
    """Keep the runs whose variables have the wanted values, one variable after the other."""
    for name, wanted in (where or {}).items():
        values = runs[name] if name in runs else variable(runs, name, swept)
        # A derived value may depend on the runs that are left, so it is kept as it is now.
        runs = runs.assign(**{name: values})
        texts = {text_of(value) for value in listed_names(wanted)}
        # A run may belong to several studies, and has any of them as its value.
        words = {v: v.split() if name == "studies" and v else [text_of(v)] for v in values.unique()}
        if missing := texts.difference(*words.values()):
            raise unknown(f"value of {name}", min(missing), set().union(*words.values()))
        runs = runs[values.isin([value for value in words if texts.intersection(words[value])])]
    return runs


def grouped(
    runs: pd.DataFrame,
    by: Sequence[str] = (),
    algorithms: Sequence[str] = (),
    matched: bool = True,
    against: str | None = None,
) -> Grouping:
    """Return a cell for each algorithm and each combination of the variables `by`.

    The last of them is the one that is swept. The other arguments are those of `harness.table`.
    """
    keys = pd.DataFrame(
        {at: variable(runs, name, by[-1]) for at, name in enumerate(by)}, runs.index
    )
    labels = _chosen_labels(runs, algorithms)
    if against is not None and against not in labels:
        raise unknown("algorithm", against, labels)
    runs = runs[runs["algorithm"].isin(labels)]
    keys = keys.loc[runs.index].astype(object)
    options = (option_names(runs) & set(by)) - {n for given in runs["parameters"] for n in given}
    # Algorithms are matched across a variable that tells them apart, such as an option.
    of_instance = [
        at
        for at, name in enumerate(by)
        if name not in options and keys[at].groupby(runs["instance"]).nunique().max() <= 1
    ]
    has_key = keys[of_instance].notna().all(axis=1)
    if not has_key.any():
        raise InputError(f"no run of {', '.join(labels)} has a value of {' and '.join(by)}")
    names = _line_names(runs, labels, options)
    keys = keys.where(keys.notna(), None)
    cells: list[Cell] = []
    for group in _split(runs[has_key], keys[of_instance]).values():
        group, is_matched = _like_with_like(group, matched)
        found = [
            Cell(key[:-1], names[key[-1]], part, is_matched)
            for key, part in _split(group, keys.assign(label=runs["algorithm"])).items()
        ]
        cells += _with_duels(found, against)
    order = list(dict.fromkeys(names.values()))
    places = [
        _places(labels if name == "algorithm" else [cell.key[at] for cell in cells])
        for at, name in enumerate(by)
    ]
    cells.sort(key=lambda c: (*map(dict.get, places, c.key), order.index(c.algorithm)))
    unmatched = int(has_key.sum()) - sum(len(cell.runs) for cell in cells)
    left_out = {
        f"have no value of {' and '.join(by)}": int((~has_key).sum()),
        "are on instances that not all of their rivals ran on": unmatched,
    }
    notes = [f"Left out: {count:,} runs that {why}." for why, count in left_out.items() if count]
    shown = {cell.algorithm for cell in cells}
    return Grouping(cells, [name for name in order if name in shown], notes)


def _chosen_labels(runs: pd.DataFrame, wanted: Sequence[str]) -> list[str]:
    """Return the wanted labels in order. A name that is no label stands for its variants."""
    present = list(in_leading_order(dict(zip(runs["algorithm"], runs["method"], strict=True))))
    labels = []
    for name in wanted or present:
        variants = [label for label in present if label.startswith(f"{name}(")]
        if name not in present and not variants:
            raise unknown("algorithm", name, present)
        labels += [name] if name in present else variants
    return list(dict.fromkeys(labels))


def _line_names(runs: pd.DataFrame, labels: list[str], swept: set[str]) -> dict[str, str]:
    """Name each label's line. Variants that differ only in the swept options share one."""
    options = options_by_label(runs)
    methods = dict(zip(runs["algorithm"], runs["method"], strict=True))
    names = {label: label for label in labels}
    for label in labels if swept else []:
        variants = [options[variant] for variant in variants_of(label, methods)]
        if any(swept & given.keys() for given in variants):
            others = [
                f"{name}={text_of(value)}"
                for name, value in options[label].items()
                if name not in swept and any(given.get(name) != value for given in variants)
            ]
            stem = stem_of(label)
            names[label] = f"{stem}({', '.join(others)})" if others else stem
    return names


def _split(runs: pd.DataFrame, keys: pd.DataFrame) -> dict[tuple[Any, ...], pd.DataFrame]:
    """Group by the rows of `keys`, in order of appearance. Unlike groupby, it keeps None."""
    # A copy gathers the columns into a few arrays, from which rows are far quicker to take.
    runs = runs.copy()
    rows: dict[tuple[Any, ...], list[int]] = {}
    for row, key in enumerate(keys.to_numpy(object)[keys.index.get_indexer(runs.index)]):
        rows.setdefault(tuple(key), []).append(row)
    return {key: runs.take(members) for key, members in rows.items()}


def _like_with_like(runs: pd.DataFrame, matched: bool) -> tuple[pd.DataFrame, bool]:
    """Mark the runs that count in means and times, and say if they are on the same instances.

    Matched algorithms are `compared` where all of them answered, or else failing on the hard
    instances would improve a mean. One without any answer takes nothing from the others.
    Unmatched algorithms have a mean only if they answered everything.
    """
    instances = runs["instance"].factorize()[0]
    is_shared = np.bincount(instances)[instances] == runs["algorithm"].nunique()
    if not (matched and is_shared.any()):
        is_complete = runs["ratio"].notna().groupby(runs["algorithm"]).transform("all")
        return runs.assign(compared=is_complete, timed=True), bool(is_shared.all())
    runs = runs[is_shared]
    answered = runs["ratio"].notna()
    failed = ~answered & runs["algorithm"].isin(runs["algorithm"][answered].unique())
    crashed = failed & (runs["status"] != "timeout")
    compared = ~runs["instance"].isin(runs["instance"][failed])
    timed = ~runs["instance"].isin(runs["instance"][crashed])
    return runs.assign(compared=compared, timed=timed), True


def _with_duels(cells: list[Cell], against: str | None) -> list[Cell]:
    rival = next((cell for cell in cells if cell.algorithm == against), None)
    if rival is None:
        return cells
    others = [cell for cell in cells if cell is not rival]
    duels = statistics.with_holm([statistics.duel(cell.runs, rival.runs) for cell in others])
    return [rival, *(replace(cell, duel=duel) for cell, duel in zip(others, duels, strict=True))]


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _places(values: list[Any]) -> dict[Any, int]:
    """Order a variable's values: numbers rise, and others follow as they first appear."""
    distinct = list(dict.fromkeys(values))
    ordered = sorted(distinct, key=lambda value: (0, value) if is_number(value) else (1, 0))
    return {value: place for place, value in enumerate(ordered)}

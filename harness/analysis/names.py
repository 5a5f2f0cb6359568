"""The names that runs can be chosen, grouped and averaged by, and what each one means.

A full name says where it is looked up, as in `column.gap`, `options.gap`, `parameters.q` and
`details.moves`. The bare name will do wherever it has one meaning.
"""

import json
from collections.abc import Collection

import pandas as pd

from harness.analysis.curves import SIZES, settings
from harness.analysis.derived import DERIVED, derived, entries
from harness.analysis.experiment import OWN, Experiment
from harness.results.published import COLUMNS
from harness.spelling import is_number
from stochmatroid.errors import InputError, unknown

# Each place beside the columns, with the column of dicts that it stands for.
_TABLES = {"parameters": "parameters", "options": "all_options", "details": "details"}
_COLUMNS = {name for name, kind in COLUMNS.items() if kind is not json.loads} - {"format_version"}
_COLUMNS |= {"is_random", "worst_case"}


class Names:
    """The names of an experiment, as they apply to some of its algorithms."""

    def __init__(self, experiment: Experiment, algorithms: Collection[str] = ()) -> None:
        self._experiment = experiment
        runs = experiment.runs
        self._runs = runs[runs["algorithm"].isin(algorithms)] if algorithms else runs
        self._all_keys = _keys_of_tables(runs)
        self._keys = _keys_of_tables(self._runs) if len(self._runs) < len(runs) else self._all_keys

    def full(self, name: str, is_value: bool = False) -> str:
        """Return the full form of a name. Refuse one that has no meaning, or several."""
        meanings = self.meanings(name, is_value)
        if not meanings:
            raise unknown("name", name, self.listed())
        if len(meanings) > 1:
            raise InputError(
                f"{name!r} has more than one meaning in these runs; "
                f"say which, with {' or '.join(meanings)}"
            )
        return meanings[0]

    def meanings(self, name: str, is_value: bool = False) -> list[str]:
        """Return the full names that a name may stand for.

        What an algorithm reports in `details` is a result. So it competes with a setting of its
        name only where a value is asked for.
        """
        if f"{OWN}{name}" in self._runs:
            return [f"{OWN}{name}"]
        place, _, bare = name.partition(".")
        if bare and name in self._candidates(self._all_keys, bare, [place]):
            return [name]
        places = ["column", "parameters", "options", *(["details"] if is_value else [])]
        found = self._candidates(self._keys, name, places)
        found = found or self._candidates(self._all_keys, name, ["options", "details"])[:1]
        return [full for full in found if full == found[0] or self._differs(full, found[0])]

    def listed(self) -> set[str]:
        runs = self._experiment.runs
        names = {name.removeprefix(OWN) for name in runs if name.startswith(OWN)}
        names.update(*self._all_keys.values())
        return {*names, *_COLUMNS, *DERIVED, "setting"}

    def _candidates(self, keys: dict[str, set[str]], name: str, places: list[str]) -> list[str]:
        is_column = name in {*_COLUMNS, *DERIVED, "setting"} or f"{OWN}{name}" in self._runs
        known = keys | {"column": {name} if is_column else set()}
        return [f"{place}.{name}" for place in places if name in known.get(place, ())]

    def _differs(self, name: str, first: str) -> bool:
        """Return whether a meaning is more than an echo of the first, as `rank` often is."""
        values = variable(self._experiment, self._runs, name).dropna()
        if name.removeprefix("parameters.") in SIZES:
            # For a file, the parameter `scenarios` names its columns.
            values = values[values.map(is_number).astype(bool)]
            sizes = self._runs[bare_name(name)][values.index]
            return bool(((values != sizes) & sizes.notna()).any())
        others = variable(self._experiment, self._runs, first)[values.index]
        return values.tolist() != others.tolist()


def _keys_of_tables(runs: pd.DataFrame) -> dict[str, set[str]]:
    return {place: set().union(*runs[column].tolist()) for place, column in _TABLES.items()}


def bare_name(full_name: str) -> str:
    return full_name.partition(".")[2]


def variable(
    experiment: Experiment, runs: pd.DataFrame, full_name: str, swept: str | None = None
) -> pd.Series:
    """Return the values of a name in some runs of the experiment. A run may lack one.

    `swept` is the bare name along the x axis, which a `setting` leaves out.
    """
    place, _, name = full_name.partition(".")
    if place in _TABLES:
        return entries(runs[_TABLES[place]], name)
    if full_name in runs:
        return runs[full_name]
    if name == "setting":
        return settings(runs, swept)
    if name in DERIVED:
        return derived(experiment, name)[runs.index]
    return runs[name]

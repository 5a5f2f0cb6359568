"""Resolves the names of the variables by which runs are filtered, grouped and averaged.

A full name includes its namespace, as in `column.gap`, `options.gap`, `parameters.q` and
`details.moves`. The bare name suffices if it is unambiguous.
"""

import json
from collections.abc import Collection

import pandas as pd

from harness.analysis.curves import SIZES, setting_names
from harness.analysis.derived import DERIVED, derived, values_of_key
from harness.analysis.experiment import USER_PREFIX, Experiment
from harness.results.published import COLUMNS
from harness.value_text import is_number
from stochmatroid.errors import InputError, unknown_name_error

# The namespaces other than `column`, each with the column of dicts that holds its variables.
_NAMESPACES = {"parameters": "parameters", "options": "all_options", "details": "details"}
_COLUMNS = {name for name, kind in COLUMNS.items() if kind is not json.loads} - {"format_version"}
_COLUMNS |= {"is_random", "worst_case"}


class VariableNames:
    """The variable names of an experiment, resolved for a subset of its algorithms."""

    def __init__(self, experiment: Experiment, algorithms: Collection[str] = ()) -> None:
        self._experiment = experiment
        runs = experiment.runs
        self._runs = runs[runs["algorithm"].isin(algorithms)] if algorithms else runs
        self._all_keys = _keys_by_namespace(runs)
        self._keys = (
            _keys_by_namespace(self._runs) if len(self._runs) < len(runs) else self._all_keys
        )

    def full(self, name: str, is_value: bool = False) -> str:
        """Return the full form of a name. Raise `InputError` if it is unknown or ambiguous."""
        meanings = self.meanings(name, is_value)
        if not meanings:
            raise unknown_name_error("name", name, self.listed())
        if len(meanings) > 1:
            raise InputError(
                f"the name {name!r} is ambiguous in these runs; write {' or '.join(meanings)}"
            )
        return meanings[0]

    def meanings(self, name: str, is_value: bool = False) -> list[str]:
        """Return the full names to which a name may refer.

        The keys of `details` are outputs of an algorithm. They conflict with a column, parameter or
        option of the same name only if `is_value` is set.
        """
        if f"{USER_PREFIX}{name}" in self._runs:
            return [f"{USER_PREFIX}{name}"]
        namespace, _, bare = name.partition(".")
        if bare and name in self._candidates(self._all_keys, bare, [namespace]):
            return [name]
        namespaces = ["column", "parameters", "options", *(["details"] if is_value else [])]
        found = self._candidates(self._keys, name, namespaces)
        found = found or self._candidates(self._all_keys, name, ["options", "details"])[:1]
        return [full for full in found if full == found[0] or self._differs(full, found[0])]

    def listed(self) -> set[str]:
        """Return all known bare names."""
        runs = self._experiment.runs
        names = {name.removeprefix(USER_PREFIX) for name in runs if name.startswith(USER_PREFIX)}
        names.update(*self._all_keys.values())
        return {*names, *_COLUMNS, *DERIVED, "setting"}

    def _candidates(self, keys: dict[str, set[str]], name: str, namespaces: list[str]) -> list[str]:
        is_column = name in {*_COLUMNS, *DERIVED, "setting"} or f"{USER_PREFIX}{name}" in self._runs
        known = keys | {"column": {name} if is_column else set()}
        return [
            f"{namespace}.{name}" for namespace in namespaces if name in known.get(namespace, ())
        ]

    def _differs(self, name: str, first: str) -> bool:
        """Return whether two variables differ. The parameter `rank` often equals the column."""
        values = variable(self._experiment, self._runs, name).dropna()
        if name.removeprefix("parameters.") in SIZES:
            # For a file, the parameter `scenarios` names its columns.
            values = values[values.map(is_number).astype(bool)]
            sizes = self._runs[bare_name(name)][values.index]
            return bool(((values != sizes) & sizes.notna()).any())
        others = variable(self._experiment, self._runs, first)[values.index]
        return values.tolist() != others.tolist()


def _keys_by_namespace(runs: pd.DataFrame) -> dict[str, set[str]]:
    return {
        namespace: set().union(*runs[column].tolist()) for namespace, column in _NAMESPACES.items()
    }


def bare_name(full_name: str) -> str:
    return full_name.partition(".")[2]


def variable(
    experiment: Experiment, runs: pd.DataFrame, full_name: str, swept: str | None = None
) -> pd.Series:
    """Return a variable's values in some runs of the experiment. Values may be missing.

    `swept` is the bare name of the variable on the x axis, which is omitted from a `setting`.
    """
    namespace, _, name = full_name.partition(".")
    if namespace in _NAMESPACES:
        return values_of_key(runs[_NAMESPACES[namespace]], name)
    if full_name in runs:
        return runs[full_name]
    if name == "setting":
        return setting_names(runs, swept)
    if name in DERIVED:
        return derived(experiment, name)[runs.index]
    return runs[name]

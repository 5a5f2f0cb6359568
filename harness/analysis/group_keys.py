"""The variables by which runs are grouped, and the order of their values."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from harness.analysis.curves import SIZES, nominal_size
from harness.analysis.derived import FIRST_STAGE_SHARE_CLASSES
from harness.analysis.experiment import Experiment
from harness.analysis.filters import studies_of
from harness.analysis.variables import bare_name, variable
from harness.value_text import is_number

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_INTEGER_COLUMNS = {f"column.{name}" for name in (*SIZES, "bought", "seed", "repeat")}
# An instance may have several values of these variables, and then belongs to each group.
_MEMBERSHIPS = ("column.family", "column.studies", "column.setting")


@dataclass(frozen=True)
class Key:
    """A grouping variable. A run's value is `levels[run[column]]`."""

    full_name: str
    column: str
    # The distinct values in display order. None represents a missing value.
    levels: list[Any]
    # False if the value can differ between runs on one instance, as an option does.
    is_instance_level: bool
    # True if the value is a setting's mean size, from which some of its instances differ.
    is_nominal: bool

    @property
    def name(self) -> str:
        return bare_name(self.full_name)


def add_key_columns(
    experiment: Experiment, runs: pd.DataFrame, full_names: list[str], labels: list[str]
) -> tuple[pd.DataFrame, list[Key]]:
    """Return the runs of these labels with a column for each variable, and the variables' keys.

    The last variable is the swept one.
    """
    found = {name: _values(experiment, runs, name, full_names) for name in full_names}
    runs = runs[runs["algorithm"].isin(labels)]
    if "column.studies" in full_names:
        studies = studies_of(runs)
        runs = runs.loc[studies.index].assign(studies=studies.to_numpy())
    original_index = runs.index
    runs = runs.reset_index(drop=True)
    keys = []
    for number, name in enumerate(full_names):
        values = runs["studies"] if name == "column.studies" else found[name][original_index]
        values = _plain_values(values, is_integer=name in _INTEGER_COLUMNS)
        order = labels if name == "column.algorithm" else _given_order(experiment, name)
        levels = order_levels(values, order)
        codes = {level: code for code, level in enumerate(levels)}
        column = f"key.{number}"
        runs[column] = [codes[value] for value in values]
        is_instance_level = _is_instance_level(name, runs, column)
        keys.append(Key(name, column, levels, is_instance_level, _is_nominal(name, runs, values)))
    return runs, keys


def order_levels(values: list[Any], given_order: list[Any]) -> list[Any]:
    """Return the distinct values: those in `given_order`, then numbers, other names and None.

    Names keep their order of appearance, but those that differ only in numbers are sorted by them.
    """
    distinct = dict.fromkeys(values)
    first = [value for value in dict.fromkeys(given_order) if value in distinct]
    placed = set(first)
    rest = [value for value in distinct if value is not None and value not in placed]
    numbers = sorted(filter(is_number, rest))
    by_pattern: dict[str, list[Any]] = {}
    for value in rest:
        if not is_number(value):
            by_pattern.setdefault(_NUMBER.sub("0", str(value)), []).append(value)
    names = [name for group in by_pattern.values() for name in sorted(group, key=_numbers_in)]
    return [*first, *numbers, *names, *([None] if None in distinct else [])]


def _numbers_in(name: Any) -> list[float]:
    return [float(number) for number in _NUMBER.findall(str(name))]


def _values(experiment: Experiment, runs: pd.DataFrame, name: str, by: list[str]) -> pd.Series:
    """Return a variable's values. Sizes are means over the seeds, unless instances are shown."""
    is_size = name in _INTEGER_COLUMNS and bare_name(name) in SIZES
    if is_size and not {"column.instance", "column.seed"}.intersection(by):
        return nominal_size(runs, bare_name(name))
    return variable(experiment, runs, name, swept=bare_name(by[-1]))


def _plain_values(values: pd.Series, is_integer: bool) -> list[Any]:
    plain = values.astype(object).where(values.notna(), None).tolist()
    return [value if value is None else int(value) for value in plain] if is_integer else plain


def _given_order(experiment: Experiment, name: str) -> list[Any]:
    if name == "column.optimum_pays_now":
        return list(FIRST_STAGE_SHARE_CLASSES)
    return experiment.orders.get(bare_name(name), []) if name.startswith("column.") else []


def _is_instance_level(name: str, runs: pd.DataFrame, column: str) -> bool:
    if name in _MEMBERSHIPS or name.startswith("options."):
        return name in _MEMBERSHIPS
    return not runs.drop_duplicates(["instance", column])["instance"].duplicated().any()


def _is_nominal(name: str, runs: pd.DataFrame, values: list[Any]) -> bool:
    if name not in _INTEGER_COLUMNS or bare_name(name) not in SIZES:
        return False
    return bool(((runs[bare_name(name)] - pd.Series(values, dtype=float)).abs() > 0).any())

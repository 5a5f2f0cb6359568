"""Step 1: reads folders and DataFrames into an experiment."""

import json
import os
from collections.abc import Sequence
from typing import TypeAlias

import pandas as pd

from harness.analysis.derived import tuning_seeds
from harness.analysis.experiment import OWN, Experiment
from harness.analysis.joining import joined
from harness.analysis.labels import Label, parsed_labels
from harness.jobs.methods import in_leading_order
from harness.jobs.specs import DEFAULT_PARAMETERS
from harness.results.published import ADDED_COLUMNS, COLUMNS, load_frame
from harness.study_list import WORSENS_WITH
from stochmatroid.errors import InputError

Place: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Place | pd.DataFrame | Sequence[Place | pd.DataFrame]
_SIZES = ["rank", "elements", "scenarios", "bought"]
_NUMBERS = [name for name, kind in COLUMNS.items() if kind is float] + _SIZES
_SCALE = "first_stage_scale"
_FLAGS = ["time_limit_reached", "interpreted"]


def runs_in(place: Place) -> pd.DataFrame:
    """Read a folder's runs, with the `attrs` that a filtered copy needs to know of the whole."""
    runs = load_frame(place)
    runs.attrs["source"] = os.path.abspath(place)
    if any(label.options for label in parsed_labels(runs.attrs["methods"]).values()):
        runs.attrs["tuning_seeds"] = tuning_seeds(loaded(runs))
    return runs


def loaded(source: Source) -> Experiment:
    """Return the experiment that a folder, a runs.csv, a DataFrame or a list of these holds."""
    parts = [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else list(source)
    if not parts:
        raise InputError("the list of runs is empty; give at least one folder")
    tables = [_table_of(part) for part in parts]
    methods: dict[str, str] = {}
    for table in tables:
        methods |= table.attrs.get("methods", {})
        methods |= zip(table["algorithm"].tolist(), table["method"].tolist(), strict=True)
    methods = in_leading_order(methods)
    labels = parsed_labels(methods)
    # pandas drops `attrs` when it joins the tables of different folders.
    facts = tables[0].attrs if len(tables) == 1 else {}
    runs = pd.concat(map(_typed, tables), ignore_index=True)
    runs = joined(_in_every_family(runs), is_one_folder="source" in facts)
    return Experiment(
        runs=_described(runs, labels),
        methods=methods,
        labels=labels,
        tuning_seeds=facts.get("tuning_seeds"),
        orders=_orders_of_categories(tables),
    )


def _table_of(part: Place | pd.DataFrame) -> pd.DataFrame:
    if not isinstance(part, pd.DataFrame):
        table = load_frame(part)
        table.attrs["source"] = os.path.abspath(part)
        return table
    table = _with_index_as_columns(part)
    for name in COLUMNS:
        if name not in table and name not in ADDED_COLUMNS:
            raise InputError(f"the runs have no column {name!r}; read them with load_runs")
    if table.empty:
        raise InputError("there are no runs in this table")
    if not isinstance(table["recipe"].iloc[0], dict):
        raise InputError("the runs' JSON cells are still text; read them with load_runs")
    return table


def _with_index_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in table.index.names if name is not None and name not in table]
    return table.reset_index(names) if names else table


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    """Give the columns of runs.csv their types, and set a user's own columns apart."""
    own = {name: f"{OWN}{name}" for name in table if name not in COLUMNS}
    runs = table.rename(columns=own).reindex(columns=[*COLUMNS, *own.values()])
    runs.attrs = {}
    kinds = dict.fromkeys(COLUMNS, object) | dict.fromkeys(_NUMBERS, float)
    return runs.astype(kinds | dict.fromkeys(_FLAGS, bool))


def _orders_of_categories(tables: list[pd.DataFrame]) -> dict[str, list]:
    orders: dict[str, list] = {}
    for table in tables:
        for name in table.select_dtypes("category"):
            orders.setdefault(str(name), []).extend(table[name].cat.categories.tolist())
    return orders


def _in_every_family(runs: pd.DataFrame) -> pd.DataFrame:
    """Repeat a run that blocks of several families share, each time with that family's studies."""
    homes = []
    for family, studies, families in zip(
        runs["family"], runs["studies"], runs["families"], strict=True
    ):
        # A user may have renamed the families since.
        is_shared = isinstance(families, dict) and family in families
        homes.append(list(families.items()) if is_shared else [(family, studies)])
    runs = runs.iloc[runs.index.repeat(list(map(len, homes)))].reset_index(drop=True)
    places = [home for of_one_run in homes for home in of_one_run]
    runs[["family", "studies"]] = pd.DataFrame(places, dtype=object)
    return runs


def _described(runs: pd.DataFrame, labels: dict[str, Label]) -> pd.DataFrame:
    """Add the columns that `Experiment` lists."""
    recipes = runs["recipe"].tolist()
    runs["parameters"] = [DEFAULT_PARAMETERS | given for given in runs["parameters"]]
    runs["all_options"] = [
        (variant or labels[label].options) | options
        for label, variant, options in zip(
            runs["algorithm"], runs["variant"], runs["options"], strict=True
        )
    ]
    runs["point"] = _points(runs)
    runs["sample_id"] = _samples(runs)
    hashes = runs["instance_hash"].where(runs["instance_hash"] != "")
    has_cost_model = [bool(recipe.get("costs")) for recipe in recipes]
    is_varied = hashes.groupby(runs["point"]).transform("nunique") > 1
    runs["is_random"] = is_varied | pd.Series(has_cost_model)
    is_built_to_be_bad = [recipe.get("shape") in WORSENS_WITH for recipe in recipes]
    runs["worst_case"] = pd.Series(is_built_to_be_bad) | (runs["studies"] == "worst")
    return runs


def _samples(runs: pd.DataFrame) -> pd.Series:
    """Number the independent draws. An instance is one with its copies at other prices."""
    firsts = runs.drop_duplicates("instance_id")
    draws = pd.Series(list(map(_draw_of, firsts["recipe"], firsts["seed"])), firsts.index)
    is_scaled = firsts["recipe"].map(lambda recipe: _SCALE in recipe.get("parameters", {}))
    shared = firsts["instance_id"].groupby(draws).transform("first")
    samples = shared.where(draws.isin(draws[is_scaled]), firsts["instance_id"])
    return runs["instance_id"].map(samples.set_axis(firsts["instance_id"]))


def _draw_of(recipe: dict, seed: int) -> str:
    parameters = {k: v for k, v in recipe.get("parameters", {}).items() if k != _SCALE}
    return json.dumps([recipe | {"parameters": parameters}, str(seed)], sort_keys=True)


def _points(runs: pd.DataFrame) -> pd.Series:
    """Number the settings. Their seeds share a point, and a file is a point of its own."""
    homes = runs.groupby(["instance", "family"], sort=False, dropna=False).ngroup()
    firsts = runs[~homes.duplicated()]
    descriptions = [
        json.dumps([family, parameters, recipe.get("file")], sort_keys=True, default=str)
        for family, parameters, recipe in zip(
            firsts["family"], firsts["parameters"], firsts["recipe"], strict=True
        )
    ]
    return pd.Series(pd.Series(descriptions).factorize()[0][homes])

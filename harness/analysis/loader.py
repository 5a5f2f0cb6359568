"""Step 1: loads folders and DataFrames into an experiment."""

import json
import os
from collections.abc import Sequence
from typing import TypeAlias

import pandas as pd

from harness.analysis.algorithm_labels import Label, parse_labels
from harness.analysis.derived import tuning_seeds
from harness.analysis.experiment import USER_PREFIX, Experiment
from harness.analysis.merge import merge_runs
from harness.jobs.methods import sort_main_methods_first
from harness.jobs.specs import DEFAULT_PARAMETERS
from harness.results.published import ADDED_COLUMNS, COLUMNS, load_frame
from harness.study_list import WORSENS_WITH
from stochmatroid.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | pd.DataFrame | Sequence[FilePath | pd.DataFrame]
_SIZES = ["rank", "elements", "scenarios", "bought"]
_NUMBERS = [name for name, kind in COLUMNS.items() if kind is float] + _SIZES
_SCALE = "first_stage_scale"
_FLAGS = ["time_limit_reached", "interpreted"]


def load_run_table(place: FilePath) -> pd.DataFrame:
    """Read a folder's runs. Their `attrs` keep the facts about all runs that filtering loses."""
    runs = load_frame(place)
    runs.attrs["source"] = os.path.abspath(place)
    if any(label.options for label in parse_labels(runs.attrs["methods"]).values()):
        runs.attrs["tuning_seeds"] = tuning_seeds(load_experiment(runs))
    return runs


def load_experiment(source: Source) -> Experiment:
    """Load an experiment from a folder, a runs.csv, a DataFrame or a list of these."""
    parts = [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else list(source)
    if not parts:
        raise InputError("the list of runs is empty; give at least one folder")
    tables = [_load_table(part) for part in parts]
    methods: dict[str, str] = {}
    for table in tables:
        methods |= table.attrs.get("methods", {})
        methods |= zip(table["algorithm"].tolist(), table["method"].tolist(), strict=True)
    methods = sort_main_methods_first(methods)
    labels = parse_labels(methods)
    # pandas drops `attrs` when it concatenates the tables of different folders.
    attrs = tables[0].attrs if len(tables) == 1 else {}
    runs = pd.concat(map(_convert_types, tables), ignore_index=True)
    runs = merge_runs(_expand_families(runs), is_one_folder="source" in attrs)
    return Experiment(
        runs=_add_analysis_columns(runs, labels),
        methods=methods,
        labels=labels,
        tuning_seeds=attrs.get("tuning_seeds"),
        orders=_orders_of_categories(tables),
    )


def _load_table(part: FilePath | pd.DataFrame) -> pd.DataFrame:
    if not isinstance(part, pd.DataFrame):
        table = load_frame(part)
        table.attrs["source"] = os.path.abspath(part)
        return table
    table = _with_index_as_columns(part)
    for name in COLUMNS:
        if name not in table and name not in ADDED_COLUMNS:
            raise InputError(f"the runs have no column {name!r}; read them with load_runs")
    if table.empty:
        raise InputError("the DataFrame of runs is empty; check how it was filtered")
    if not isinstance(table["recipe"].iloc[0], dict):
        raise InputError("the JSON columns of the runs are not parsed; read them with load_runs")
    return table


def _with_index_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in table.index.names if name is not None and name not in table]
    return table.reset_index(names) if names else table


def _convert_types(table: pd.DataFrame) -> pd.DataFrame:
    """Convert the columns of runs.csv to their types, and prefix the user-defined columns."""
    user_columns = {name: f"{USER_PREFIX}{name}" for name in table if name not in COLUMNS}
    runs = table.rename(columns=user_columns).reindex(columns=[*COLUMNS, *user_columns.values()])
    runs.attrs = {}
    kinds = dict.fromkeys(COLUMNS, object) | dict.fromkeys(_NUMBERS, float)
    return runs.astype(kinds | dict.fromkeys(_FLAGS, bool))


def _orders_of_categories(tables: list[pd.DataFrame]) -> dict[str, list]:
    orders: dict[str, list] = {}
    for table in tables:
        for name in table.select_dtypes("category"):
            orders.setdefault(str(name), []).extend(table[name].cat.categories.tolist())
    return orders


def _expand_families(runs: pd.DataFrame) -> pd.DataFrame:
    """Give a run that belongs to several families a row in each, with that family's studies."""
    memberships = []
    for family, studies, families in zip(
        runs["family"], runs["studies"], runs["families"], strict=True
    ):
        # The user may have renamed the families after loading.
        is_shared = isinstance(families, dict) and family in families
        memberships.append(list(families.items()) if is_shared else [(family, studies)])
    runs = runs.iloc[runs.index.repeat(list(map(len, memberships)))].reset_index(drop=True)
    pairs = [pair for run_pairs in memberships for pair in run_pairs]
    runs[["family", "studies"]] = pd.DataFrame(pairs, dtype=object)
    return runs


def _add_analysis_columns(runs: pd.DataFrame, labels: dict[str, Label]) -> pd.DataFrame:
    """Add the further columns that are documented in `Experiment`."""
    recipes = runs["recipe"].tolist()
    runs["parameters"] = [DEFAULT_PARAMETERS | given for given in runs["parameters"]]
    runs["all_options"] = [
        (variant or labels[label].options) | options
        for label, variant, options in zip(
            runs["algorithm"], runs["variant"], runs["options"], strict=True
        )
    ]
    runs["point"] = _point_ids(runs)
    runs["sample_id"] = _sample_ids(runs)
    hashes = runs["instance_hash"].where(runs["instance_hash"] != "")
    has_cost_model = [bool(recipe.get("costs")) for recipe in recipes]
    is_varied = hashes.groupby(runs["point"]).transform("nunique") > 1
    runs["is_random"] = is_varied | pd.Series(has_cost_model)
    is_worst_case = [recipe.get("shape") in WORSENS_WITH for recipe in recipes]
    runs["worst_case"] = pd.Series(is_worst_case) | (runs["studies"] == "worst")
    return runs


def _sample_ids(runs: pd.DataFrame) -> pd.Series:
    """Number the independent samples. An instance at several first-stage scales is one sample."""
    firsts = runs.drop_duplicates("instance_id")
    sample_keys = pd.Series(list(map(_sample_key, firsts["recipe"], firsts["seed"])), firsts.index)
    is_scaled = firsts["recipe"].map(lambda recipe: _SCALE in recipe.get("parameters", {}))
    shared = firsts["instance_id"].groupby(sample_keys).transform("first")
    samples = shared.where(sample_keys.isin(sample_keys[is_scaled]), firsts["instance_id"])
    return runs["instance_id"].map(samples.set_axis(firsts["instance_id"]))


def _sample_key(recipe: dict, seed: int) -> str:
    parameters = {k: v for k, v in recipe.get("parameters", {}).items() if k != _SCALE}
    return json.dumps([recipe | {"parameters": parameters}, str(seed)], sort_keys=True)


def _point_ids(runs: pd.DataFrame) -> pd.Series:
    """Number the settings. All seeds of a setting have one number, and each file has its own."""
    memberships = runs.groupby(["instance", "family"], sort=False, dropna=False).ngroup()
    firsts = runs[~memberships.duplicated()]
    descriptions = [
        json.dumps([family, parameters, recipe.get("file")], sort_keys=True, default=str)
        for family, parameters, recipe in zip(
            firsts["family"], firsts["parameters"], firsts["recipe"], strict=True
        )
    ]
    return pd.Series(pd.Series(descriptions).factorize()[0][memberships])

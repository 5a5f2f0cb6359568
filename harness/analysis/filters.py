"""Step 3: selects the requested runs and algorithms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.derived import derived
from harness.analysis.experiment import SETTING, Experiment
from harness.analysis.variables import VariableNames, variable
from harness.value_text import as_list, candidate_forms, canonical_form, format_value
from stochmatroid.errors import InputError, unknown_name_error

Where = Mapping[str, Any]


def filter_runs(
    experiment: Experiment,
    names: VariableNames,
    where: Where,
    swept: str | None = None,
    may_be_absent: bool = False,
) -> pd.DataFrame:
    """Return the runs that satisfy every condition in `where`, applied in order.

    An unknown name raises an error. So does a value that no run has, unless `may_be_absent` is set.
    """
    runs = experiment.runs
    for name, wanted in where.items():
        full_name = names.full(name)
        if runs.empty:
            continue
        values = variable(experiment, runs, full_name, swept)
        if full_name == SETTING:
            # A setting's name depends on the remaining runs, so store it before filtering.
            runs = runs.assign(**{full_name: values})
        if full_name == "column.studies":
            values = studies_of(runs)
        if not may_be_absent:
            _check_values_exist(name, as_list(wanted), values)
        runs = runs.loc[values.index[_is_among(values, as_list(wanted))].unique()]
    return runs


def studies_of(runs: pd.DataFrame) -> pd.Series:
    """Return the studies of each run, with its index repeated if it belongs to several."""
    split = {text: text.split() or [""] for text in runs["studies"].unique()}
    return runs["studies"].map(split).explode()


def _is_among(values: pd.Series, wanted: list[Any]) -> list[bool]:
    candidates = set().union(*map(candidate_forms, wanted))
    codes, distinct = values.factorize(use_na_sentinel=False)
    is_wanted = [canonical_form(value) in candidates for value in distinct.tolist()]
    return [is_wanted[code] for code in codes]


def _check_values_exist(name: str, wanted: list[Any], values: pd.Series) -> None:
    distinct = values.drop_duplicates().tolist()
    present = set(map(canonical_form, distinct))
    if not wanted:
        raise InputError(f"the filter on {name} has no values; give at least one")
    for value in wanted:
        if present.isdisjoint(candidate_forms(value)):
            raise unknown_name_error(
                f"value of {name}", format_value(value), set(map(format_value, distinct))
            )


def select_labels(experiment: Experiment, runs: pd.DataFrame, wanted: Sequence[str]) -> list[str]:
    """Return the requested labels, or all if none is requested.

    A name that is not a label selects all variants of that algorithm.
    """
    in_runs = set(runs["algorithm"])
    order = [*experiment.orders.get("algorithm", []), *experiment.methods]
    present = [label for label in dict.fromkeys(order) if label in in_runs]
    labels = []
    for name in wanted or present:
        found = [label for label in present if label == name]
        found = found or [label for label in present if experiment.labels[label].stem == name]
        if not found:
            raise unknown_name_error("algorithm", name, present)
        labels += found
    return list(dict.fromkeys(labels))


def apply_reference(experiment: Experiment, runs: pd.DataFrame, reference: str) -> pd.DataFrame:
    """Return the runs that have this kind of reference, with ratios relative to it.

    The reference is stored in the column `divisor`.
    """
    if reference == "optimum":
        return runs.assign(divisor=runs["reference"])
    if reference == "best-found":
        divisors = derived(experiment, "best_found")[runs.index]
    else:
        runs = runs[runs["best_known"].notna()]
        if runs.empty:
            raise InputError(
                "none of these instances has a best-known solution; use the reference "
                "optimum or best-found"
            )
        divisors = runs["best_known"]
    costs = runs["cost"].where(runs["ratio"].notna())
    ratios = (costs / divisors).mask((costs == 0) & (divisors == 0), 1.0)
    return runs.assign(ratio=ratios.mask(np.isinf(costs), np.inf), divisor=divisors)

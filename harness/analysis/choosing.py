"""Step 3: chooses the runs and the algorithms that were asked for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.derived import derived
from harness.analysis.experiment import SETTING, Experiment
from harness.analysis.names import Names, variable
from harness.spelling import as_list, readings_of, spelling_of, spelt
from stochmatroid.errors import InputError, unknown

Where = Mapping[str, Any]


def chosen_runs(
    experiment: Experiment,
    names: Names,
    where: Where,
    swept: str | None = None,
    may_be_absent: bool = False,
) -> pd.DataFrame:
    """Keep the runs that have one of the wanted values, for one name after the other.

    A value that no run has is refused, unless it `may_be_absent`. A wrong name always is.
    """
    runs = experiment.runs
    for name, wanted in where.items():
        full_name = names.full(name)
        if runs.empty:
            continue
        values = variable(experiment, runs, full_name, swept)
        if full_name == SETTING:
            # It depends on the runs that are left, and must stay as it was when it was chosen.
            runs = runs.assign(**{full_name: values})
        if full_name == "column.studies":
            values = studies_of(runs)
        if not may_be_absent:
            _refuse_absent(name, as_list(wanted), values)
        runs = runs.loc[values.index[_is_among(values, as_list(wanted))].unique()]
    return runs


def studies_of(runs: pd.DataFrame) -> pd.Series:
    """Return the studies of each run, with its index repeated if it belongs to several."""
    split = {text: text.split() or [""] for text in runs["studies"].unique()}
    return runs["studies"].map(split).explode()


def _is_among(values: pd.Series, wanted: list[Any]) -> list[bool]:
    readings = set().union(*map(readings_of, wanted))
    codes, distinct = values.factorize(use_na_sentinel=False)
    is_wanted = [spelling_of(value) in readings for value in distinct.tolist()]
    return [is_wanted[code] for code in codes]


def _refuse_absent(name: str, wanted: list[Any], values: pd.Series) -> None:
    distinct = values.drop_duplicates().tolist()
    present = set(map(spelling_of, distinct))
    if not wanted:
        raise InputError(f"no value of {name} is given, so no run is left")
    for value in wanted:
        if present.isdisjoint(readings_of(value)):
            raise unknown(f"value of {name}", spelt(value), set(map(spelt, distinct)))


def chosen_labels(experiment: Experiment, runs: pd.DataFrame, wanted: Sequence[str]) -> list[str]:
    """Return the wanted labels, or all. A name that is no label stands for its variants."""
    in_runs = set(runs["algorithm"])
    order = [*experiment.orders.get("algorithm", []), *experiment.methods]
    present = [label for label in dict.fromkeys(order) if label in in_runs]
    labels = []
    for name in wanted or present:
        found = [label for label in present if label == name]
        found = found or [label for label in present if experiment.labels[label].stem == name]
        if not found:
            raise unknown("algorithm", name, present)
        labels += found
    return list(dict.fromkeys(labels))


def against_reference(experiment: Experiment, runs: pd.DataFrame, reference: str) -> pd.DataFrame:
    """Return the runs that have this kind of reference, which is their `divisor`."""
    if reference == "optimum":
        return runs.assign(divisor=runs["reference"])
    if reference == "best-found":
        divisors = derived(experiment, "best_found")[runs.index]
    else:
        runs = runs[runs["best_known"].notna()]
        if runs.empty:
            raise InputError("none of these instances has a best known plan")
        divisors = runs["best_known"]
    costs = runs["cost"].where(runs["ratio"].notna())
    ratios = (costs / divisors).mask((costs == 0) & (divisors == 0), 1.0)
    return runs.assign(ratio=ratios.mask(np.isinf(costs), np.inf), divisor=divisors)

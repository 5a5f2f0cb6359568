"""The runs of one or more folders, ready for analysis."""

from dataclasses import dataclass, field

import pandas as pd

from harness.analysis.labels import Label

# It stands before the name of a column that a user has added, which so cannot meet one of ours.
OWN = "column."
# The column in which a filter on `setting` stores the settings that it chose from.
SETTING = f"{OWN}setting"


@dataclass(frozen=True)
class Experiment:
    """A row for each run in each family that it belongs to.

    Beside those of runs.csv, the rows have these columns:

    - `instance_id` is equal for rows that may be compared, whatever their instances are called.
    - `sample_id` is equal for instances that are one random draw at different prices.
    - `point` is equal for the seeds of one setting.
    - `all_options` has an algorithm's options, with the defaults that its suite spelt out.
    - `is_random` says that the instance is a draw, and `worst_case` that it was built to be bad.
    """

    runs: pd.DataFrame
    # These two cover the whole files, even if their runs were filtered since.
    methods: dict[str, str]
    labels: dict[str, Label]
    # The seeds on which options are chosen, if a filtered table still knows them.
    tuning_seeds: list[int] | None = None
    # The order of the values in the columns that came as categories.
    orders: dict[str, list] = field(default_factory=dict)
    # What has been worked out from all the runs so far, by name.
    derived: dict[str, pd.Series] = field(default_factory=dict)

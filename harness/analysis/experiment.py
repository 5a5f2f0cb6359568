"""The runs of one or more folders, ready for analysis."""

from dataclasses import dataclass, field

import pandas as pd

from harness.analysis.algorithm_labels import Label

# Prefix for user-defined columns, to avoid name clashes.
USER_PREFIX = "column."
# The column in which a filter on `setting` stores the names of the settings.
SETTING = f"{USER_PREFIX}setting"


@dataclass(frozen=True)
class Experiment:
    """A table of runs, in which a run has one row for each family that it belongs to.

    `runs` has the columns of runs.csv and the following:

    - `instance_id` identifies an instance, regardless of its name. Rows are paired by it.
    - `sample_id` is equal for the copies of one random instance at different first-stage scales.
    - `point` is equal for the seeds of one setting.
    - `all_options` has an algorithm's options, including the defaults that its suite lists.
    - `is_random` marks randomly generated instances, and `worst_case` worst-case constructions.
    """

    runs: pd.DataFrame
    # These two cover all algorithms in the source files, even if the runs were later filtered.
    methods: dict[str, str]
    labels: dict[str, Label]
    # The tuning seeds of the unfiltered runs, if they are known.
    tuning_seeds: list[int] | None = None
    # The order of the values of each categorical column.
    orders: dict[str, list] = field(default_factory=dict)
    # Cache of the derived variables, by name.
    derived: dict[str, pd.Series] = field(default_factory=dict)

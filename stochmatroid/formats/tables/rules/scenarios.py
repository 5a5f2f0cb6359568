"""Which of the columns left are scenarios, as far as their names and places tell."""

import re

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, has_repeats
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import quoted, refusal, too_few, unclear_costs


def early_without_a_probability(reading: Reading) -> None:
    """A column before the first stage is set aside if only others have a probability."""
    if reading.first_stage is not None and reading.probabilities_are_aligned():
        early = [column for column in reading.free if column < reading.first_stage]
        reading.take(column for column in early if not reading.has_probability(column))


def measures(reading: Reading) -> None:
    """A measure such as `length_km` or `capacity` is set aside, unless it has a probability."""
    named = reading.called(names.MEASURE)
    reading.take(column for column in named if not reading.has_probability(column))


def the_rest(reading: Reading) -> None:
    """The columns left are the scenarios. A long table has only one, with each scenario's cost."""
    if not reading.free:
        raise too_few(reading)
    if reading.scenario_column is not None and len(reading.free) > 1:
        raise refusal(
            reading,
            f"it is unclear which of {quoted(reading.free)} holds each scenario's cost; "
            "name it with --scenarios",
        )
    # They stay free, which keeps a row of probabilities aligned as it was for the rules before.
    reading.scenarios = reading.free.copy()


def editors_attribute(reading: Reading) -> None:
    """In a graph file, an editor's own attribute, such as `value` or `size`, is refused."""
    for column in _unknown(reading):
        if not reading.table.ordered and column.is_called(names.EDITORS_OWN):
            raise unclear_costs(reading, [column])


def seldom_a_scenario(reading: Reading) -> None:
    """A `weight` is refused as a scenario, and so is a `mean`, `cost` or `price` at the end."""
    for column in _unknown_unless_melted(reading):
        is_last = column == reading.scenarios[-1]
        if column.is_called(names.SELDOM_A_SCENARIO) and (is_last or column.key == "weight"):
            raise unclear_costs(reading, [column])


def odd_one_out(reading: Reading) -> None:
    """Among numbered scenarios, a column without a number is refused."""
    keys = [column.key for column in reading.scenarios]
    stems = [re.sub(r"\d+$", "", key) for key in keys if key[-1:].isdigit()]
    if len(stems) >= 2 and len(set(stems)) == 1:
        for column in _unknown_unless_melted(reading):
            if not column.key[-1:].isdigit():
                raise unclear_costs(reading, [column])


def coordinates(reading: Reading) -> None:
    """Beside scenarios that are named as such, `x` and `y` are refused."""
    has_both = {"x", "y"} <= {column.key for column in reading.scenarios}
    if has_both and any(column.is_named_as_a_scenario for column in reading.scenarios):
        for column in _unknown_unless_melted(reading):
            if column.key in ("x", "y"):
                raise unclear_costs(reading, [column])


def out_of_place(reading: Reading) -> None:
    """An unknown name before the nodes or the first stage is refused if scenarios follow those."""
    if not reading.table.ordered:
        return
    marks = [mark for mark in (max(reading.nodes), reading.first_stage) if mark is not None]
    for column in _unknown_unless_melted(reading):
        if any(column < mark < reading.scenarios[-1] for mark in marks):
            raise unclear_costs(reading, [column])


def _unknown(reading: Reading) -> list[Column]:
    """Return the scenarios that nothing marks as such. An only one is never doubted."""
    if len(reading.scenarios) == 1:
        return []
    return [column for column in reading.scenarios if not reading.is_plainly_a_scenario(column)]


def _unknown_unless_melted(reading: Reading) -> list[Column]:
    """A long table may have a number for its scenario beside its one cost, which is seen later."""
    may_be_melted = len(reading.scenarios) == 2 and has_repeats(*reading.nodes)
    return [] if may_be_melted else _unknown(reading)

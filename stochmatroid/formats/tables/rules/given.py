"""What the user's flags and the plainest names settle, before anything is guessed."""

from typing import Any

from stochmatroid.errors import unknown
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.choices import Names, split_names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import refusal


def flags(reading: Reading) -> None:
    """A column that a flag names has that role."""
    choices = reading.choices
    reading.ignored = _take_named(reading, choices.ignore, "--ignore")
    reading.nodes = _take_named(reading, choices.nodes, "--nodes")
    reading.scenarios = _take_named(reading, choices.scenarios, "--scenarios")
    reading.scenario_column = _take_one(reading, choices.scenario_column, "--scenario-column")
    if _is_a_value_and_no_heading(reading, choices.first_stage):
        reading.is_first_stage_listed = True
    else:
        reading.first_stage = _take_one(reading, choices.first_stage, "--first-stage")
    if choices.nodes is not None and len(reading.nodes) != 2:
        raise refusal(reading, "--nodes needs two columns, as in --nodes from,to")
    reading.are_nodes_named = bool(reading.nodes)
    reading.are_scenarios_chosen = bool(reading.scenarios)


def stored_index(reading: Reading) -> None:
    """A row index that a library stored, such as `__index_level_0__`, is skipped."""
    indices = reading.called(names.STORED_INDEX)
    # An index has no name. Where several columns have none, they may be the nodes or the costs.
    nameless = [column for column in reading.free if names.NAMELESS.fullmatch(column.name)]
    if len(nameless) == 1 and nameless[0].name in names.FIRST_NAMELESS and nameless[0].is_whole:
        indices += nameless
    reading.ignored += reading.take(c for c in indices if not reading.has_probability(c))


def remarks(reading: Reading) -> None:
    """A column such as `note`, `index` or `total` is set aside, unless it has a probability."""
    named = reading.called(names.REMARK)
    reading.remarks += reading.take(c for c in named if not reading.has_probability(c))


def named_first_stage(reading: Reading) -> None:
    """A column called `now`, `first stage` or `c0` is the first stage, wherever it stands."""
    if not reading.has_first_stage():
        reading.first_stage = reading.take_first(reading.called(names.FIRST_STAGE))


def _is_a_value_and_no_heading(reading: Reading, name: Any) -> bool:
    if name is None or any(column.key == names.key(name) for column in reading.columns):
        return False
    return any(str(name) in column.values for column in reading.columns)


def _take_one(reading: Reading, name: Any, flag: str) -> Column | None:
    return None if name is None else _take_named(reading, [name], flag)[0]


def _take_named(reading: Reading, given: Names, flag: str) -> list[Column]:
    taken = []
    for name in split_names(given, reading.table.names):
        found = columns_called(reading, name, flag)
        # A cost may stay the same in a scenario.
        may_serve_twice = flag == "--first-stage" and found[0] in reading.scenarios
        if found[0] not in reading.free and not may_serve_twice:
            raise refusal(reading, f"{flag}: the column {name!r} already has another role")
        taken += reading.take(found)
    return taken


def columns_called(reading: Reading, name: str, flag: str) -> list[Column]:
    """Return the column that a flag names, or for --ignore all of that name."""
    found = [column for column in reading.columns if column.name == name]
    found = found or [column for column in reading.columns if column.key == names.key(name)]
    if not found:
        known = [column.name for column in reading.columns]
        raise refusal(reading, f"{flag}: {unknown('column', name, known)}")
    if len(found) > 1 and flag != "--ignore":
        raise refusal(reading, f"{flag}: {len(found)} columns are called {name!r}")
    return found

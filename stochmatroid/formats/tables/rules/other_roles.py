"""The columns beside the nodes that hold no costs: labels, words, and those of a long table."""

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, has_repeats
from stochmatroid.formats.tables.reading import Reading


def row_numbers(reading: Reading) -> None:
    """A column before the nodes that counts the rows from 0 or 1 is set aside."""
    before = [column for column in reading.free if column < min(reading.nodes)]
    reading.remarks += reading.take(filter(_is_unnamed_count, before))


def identifiers(reading: Reading) -> None:
    """A column such as `id`, `name` or `key` labels the edges, unless it has a probability."""
    found = [column for column in reading.free if _identifies(reading, column)]
    reading.identifiers = reading.take(c for c in found if not reading.has_probability(c))


def named_indices(reading: Reading) -> None:
    """Distinct integers under a name with `index` are skipped, unless they have a probability."""
    named = [column for column in reading.free if "index" in column.key]
    indices = [column for column in named if column.is_whole and column.is_distinct]
    reading.remarks += reading.take(c for c in indices if not reading.has_probability(c))


def named_long_form(reading: Reading) -> None:
    """Columns called `scenario` and `probability` are those of a long table."""
    reading.probability = reading.take_first(reading.called(names.PROBABILITY))
    # A wide table's only scenario may be called that too.
    if reading.scenario_column is None and _columns_for_costs(reading) > 1:
        reading.scenario_column = reading.take_first(reading.called(names.SCENARIO_COLUMN))


def words(reading: Reading) -> None:
    """Any other column of words is set aside."""
    texts = [column for column in reading.free if column.is_text]
    reading.words = reading.take(c for c in texts if not reading.has_probability(c))


def listed_first_stage(reading: Reading) -> None:
    """A column with the first stage among its values, as `melt` leaves it, names the scenario."""
    if reading.is_first_stage_listed and reading.scenario_column is None:
        chosen = str(reading.choices.first_stage)
        reading.scenario_column = next(c for c in reading.columns if chosen in c.values)
    if reading.has_first_stage():
        return
    for column in (reading.scenario_column, *reading.words, *reading.identifiers):
        if column is not None and _lists_the_first_stage(reading, column):
            reading.scenario_column = column
            reading.is_first_stage_listed = True
            return


def shares_in_a_long_table(reading: Reading) -> None:
    """In a long table, shares under a name such as `p` or `weight` are the probabilities."""
    may_be_long = reading.scenario_column is not None or bool(reading.words)
    needed_for_costs = 1 if reading.first_stage else 2
    if may_be_long and not reading.probability and _columns_for_costs(reading) > needed_for_costs:
        shares = [c for c in reading.called(names.LIKE_PROBABILITY) if c.holds_shares]
        reading.probability = reading.take_first(shares)


def _is_unnamed_count(column: Column) -> bool:
    if column.is_named_as_an_identifier or column.is_named_as_a_scenario:
        return False
    return column.is_distinct and column.numbers_the_edges(least_edges=4)


def _identifies(reading: Reading, column: Column) -> bool:
    if column.key not in ("ref", "no"):
        return column.is_named_as_an_identifier
    # These two could also name a scenario.
    now = reading.first_stage
    is_early = column.place <= max(reading.nodes).place + 1 if now is None else column < now
    costs = [c for c in (now, *reading.free) if c and not c.is_named_as_an_identifier]
    return is_early or column.is_text or (column.is_whole and column.dwarfs(costs))


def _lists_the_first_stage(reading: Reading, column: Column) -> bool:
    costs = [other for other in reading.free if not other.is_called(names.MEASURE)]
    if len(costs) <= 1:
        return any(map(names.is_first_stage, column.values))
    # The table could be wide, with a status such as "current", so this needs more evidence.
    is_plain = any(names.is_called(names.FIRST_STAGE, value) for value in column.values)
    return is_plain and has_repeats(*reading.nodes)


def _columns_for_costs(reading: Reading) -> int:
    return len(reading.free) + len(reading.scenarios)

"""In a wide table, the numbers must agree with the roles that names and places have suggested."""

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, is_sum
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import unclear_costs

# With more columns than this, only the sum of all the others is looked for.
_MOST_SUBTOTALLED = 50


def constant_shares(reading: Reading) -> None:
    """Constant columns that add up to 1 are refused, since they look like probabilities."""
    doubted = _without_probability(reading)
    for whole in (1, 100):
        shares = [c for c in doubted if c.is_constant and 0 < c.numbers[0] < whole]
        values = [column.numbers[0] for column in shares]
        if not 1 < len(shares) < len(doubted) or abs(sum(values) / whole - 1) >= 0.015:
            continue
        are_named = all(column.is_called(names.SHARE) for column in shares)
        if are_named or (whole == 1 and len(shares[0].rows) > 1):
            flag = _probabilities_flag(values) if 2 * len(shares) == len(reading.scenarios) else ""
            raise unclear_costs(reading, shares, "has constants that add up to 1", flag)


def sums(reading: Reading) -> None:
    """The sum of other columns is skipped if it is named as a total, and is otherwise refused."""
    for column in reversed(_without_probability(reading)):
        # Small tables agree by chance, so a scenario's name is doubted only on more rows.
        least_rows = 3 if column.is_named_as_a_scenario else 2
        if len(column.rows) < least_rows or not _sums_scenarios(reading, column):
            continue
        if not column.is_called(names.TOTAL):
            raise unclear_costs(reading, [column], "is the sum of other columns")
        reading.scenarios.remove(column)


def counting(reading: Reading) -> None:
    """A column that goes up by 1 in each row is refused as a scenario."""
    for column in _without_probability(reading):
        least_rows = 8 if column.is_named_as_a_scenario else 3
        if len(reading.scenarios) > 1 and column.counts_up(least_rows):
            raise unclear_costs(reading, [column], "counts the rows")


def costs_set_aside(reading: Reading) -> None:
    """A column that was set aside by its name is refused if it could hold a scenario's costs.

    It cannot if it counts the rows, is a total, is of another order of magnitude, or stands apart
    from scenarios that are plainly named as such.
    """
    if reading.probability_row is not None:
        return
    settled = {*reading.ignored, *reading.nodes, reading.first_stage, *reading.scenarios}
    start = _start_of_scenarios(reading)
    for column in reading.columns:
        is_doubted = column > start and column not in settled
        if is_doubted and _is_like_the_costs(reading, column) and _may_be_meant(reading, column):
            raise unclear_costs(reading, [column], "holds numbers like the costs")


def _without_probability(reading: Reading) -> list[Column]:
    return [column for column in reading.scenarios if not reading.has_probability(column)]


def _probabilities_flag(shares: list[float]) -> str:
    return " --probabilities " + ",".join(f"{share / sum(shares):g}" for share in shares)


def _sums_scenarios(reading: Reading, column: Column) -> bool:
    """Return whether a column adds up all other costs, all scenarios, or those just before it."""
    others = [other for other in reading.scenarios if other is not column]
    groups = [others]
    if reading.first_stage is not None and not column.is_named_as_a_scenario:
        groups.append([reading.first_stage, *others])
    if len(others) < _MOST_SUBTOTALLED:
        before = [other for other in others if other < column]
        groups += [before[start:] for start in range(len(before))]
    return any(is_sum(column, group) for group in groups)


def _start_of_scenarios(reading: Reading) -> Column:
    """Return the column up to which nothing is a scenario: a named first stage, or the nodes."""
    now = reading.first_stage
    assert now is not None
    is_named = reading.choices.first_stage is not None or names.is_first_stage(now.name)
    return now if is_named and reading.table.ordered else max(reading.nodes)


def _is_like_the_costs(reading: Reading, column: Column) -> bool:
    assert reading.first_stage is not None
    if not column.has_numbers or column.counts_up(least_rows=3):
        return False
    if column.is_called(names.TOTAL) and _sums_scenarios(reading, column):
        return False
    return not column.dwarfs([reading.first_stage, *reading.scenarios])


def _may_be_meant(reading: Reading, column: Column) -> bool:
    """Return whether a column's name and place leave it possible that it is a scenario."""
    scenarios = reading.scenarios
    are_all_named = all(scenario.is_named_as_a_scenario for scenario in scenarios)
    is_a_switch = set(column.numbers) <= {0, 1} and are_all_named
    if column.is_called(names.MAY_BE_A_COST) and not is_a_switch:
        return True
    if reading.table.ordered and scenarios[0] < column < scenarios[-1]:
        return True
    if column.is_named_as_an_identifier:
        return not column.is_whole
    return reading.table.ordered and not are_all_named

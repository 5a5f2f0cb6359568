"""Which column is the first stage, where neither a flag nor a plain name says so."""

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, is_sum
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import too_few, unclear_first_stage


def likely_first_stage(reading: Reading) -> None:
    """A name such as `today` or `upfront` is the first stage if it is the first of the costs.

    Further to the right, it is refused.
    """
    likely = reading.called(names.LIKE_FIRST_STAGE)
    if len(likely) == 1 and (likely == _costs(reading)[:1] or not reading.table.ordered):
        reading.first_stage = reading.take_first(likely)
    elif likely:
        raise unclear_first_stage(reading, [reading.free[0], *likely])


def lone_cost(reading: Reading) -> None:
    """The only column that is named as a cost is refused if it stands between others."""
    named = reading.called(names.COST)
    is_in_the_middle = len(named) == 1 and named[0] in reading.free[1:-1]
    if is_in_the_middle and not reading.is_plainly_a_scenario(named[0]):
        raise unclear_first_stage(reading, [reading.free[0], *named])


def measure_first(reading: Reading) -> None:
    """A measure such as `length` is the first stage only if a scenario plainly follows it."""
    costs = _costs(reading)
    if costs and costs[0] != reading.free[0] and not reading.is_plainly_a_scenario(costs[0]):
        raise unclear_first_stage(reading, [reading.free[0], costs[0]])


def sum_first(reading: Reading) -> None:
    """A first column that sums up the scenarios behind the next one is refused."""
    costs = [column for column in reading.free[2:] if not column.is_called(names.MEASURE)]
    if len(costs) > 1 and len(reading.free[0].rows) > 2 and is_sum(reading.free[0], costs):
        raise unclear_first_stage(reading, reading.free[:2])


def count_first(reading: Reading) -> None:
    """A first column that numbers the edges is refused if the next could be the first stage."""
    if len(reading.free) < 3 or reading.free[0].is_called(names.COST, names.MONEY):
        return
    first, second = reading.free[:2]
    if first.numbers_the_edges(least_edges=3) and not reading.is_plainly_a_scenario(second):
        raise unclear_first_stage(reading, [first, second])


def cost_without_a_probability(reading: Reading) -> None:
    """A later column is refused if it lacks a probability, where others have one."""
    if reading.probabilities_are_aligned():
        rivals = [column for column in _costs(reading)[1:] if not reading.has_probability(column)]
        if rivals:
            raise unclear_first_stage(reading, [reading.free[0], *rivals])


def first_cost(reading: Reading) -> None:
    """Otherwise the first stage is the first column left, which must come after a node."""
    if not reading.free:
        raise too_few(reading)
    first = reading.free[0]
    # Between the nodes, numbers that count up are those of the rows.
    must_follow = max(reading.nodes) if first.counts_up(least_rows=3) else min(reading.nodes)
    # A graph's attributes have no order.
    if first < must_follow or not reading.table.ordered:
        raise unclear_first_stage(reading, reading.free)
    reading.first_stage = reading.take_first(reading.free)


def _costs(reading: Reading) -> list[Column]:
    return [column for column in reading.free if not column.is_called(names.MEASURE)]

"""Which two columns are the nodes."""

from itertools import combinations

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import (
    Column,
    overlap,
    shape_of,
)
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import too_few, unclear_nodes


def named_ends(reading: Reading) -> None:
    """A pair such as `from` and `to`, `u` and `v`, or `bus0` and `bus1` is the nodes.

    Several such pairs must be one graph, as when the ends are given by number and by name.
    """
    free = {column.place: column for column in reading.free}
    named = names.node_pairs(reading.table.names)
    pairs = [(free[tail], free[head]) for tail, head in named if tail in free and head in free]
    if len({shape_of(*pair) for pair in pairs}) > 1:
        raise unclear_nodes(reading, pairs)
    if pairs:
        reading.take(column for pair in pairs for column in pair)
        reading.nodes = list(pairs[0])
        reading.are_nodes_named = True


def words_behind_the_costs(reading: Reading) -> None:
    """If the costs come first, the only two columns of words are the nodes, if they share one."""
    leading = reading.before_the_first_stage()[:2]
    are_costs_first = len(leading) < 2 or any(c.is_named_as_a_scenario for c in leading)
    words = [column for column in reading.free if column.is_text]
    if reading.first_stage and are_costs_first and len(words) == 2 and overlap(*words):
        reading.nodes = reading.take(words)


def linked_words(reading: Reading) -> None:
    """Among several columns of words, the nodes are the only two that share a word."""
    candidates = _candidates(reading)
    words = [column for column in candidates if column.is_text]
    if len(words) < 2 or words == candidates[:2]:
        return
    linked = [pair for pair in combinations(words, 2) if overlap(*pair)]
    if len(linked) != 1:
        raise unclear_nodes(reading, combinations(words if words[2:] else candidates[:3], 2))
    reading.nodes = reading.take(linked[0])


def ends_behind_row_numbers(reading: Reading) -> None:
    """A first column that may number the rows is passed over if the next two can only be the nodes.

    If it could be a node too, the table is refused.
    """
    candidates = _candidates(reading)
    costs_left = len(reading.free) - 3 + (reading.first_stage is not None)
    if len(candidates) < 3 or costs_left < 2 or not _may_be_shifted(reading, *candidates[:3]):
        return
    if reading.first_stage is None or len(candidates) > 3 or overlap(*candidates[:2]):
        raise unclear_nodes(reading, combinations(candidates[:3], 2))
    reading.nodes = reading.take(candidates)[1:]


def first_two_columns(reading: Reading) -> None:
    """Otherwise the nodes are the first two columns that are not named as something else."""
    candidates = _candidates(reading)
    if len(candidates) < 2:
        raise too_few(reading)
    reading.nodes = reading.take(candidates[:2])


def _candidates(reading: Reading) -> list[Column]:
    """Return the columns that may be nodes. Where there are more than two, names thin them out."""
    candidates = reading.before_the_first_stage()
    if len(candidates) > 2:
        other_roles = (
            names.SCENARIO_COLUMN,
            names.PROBABILITY,
            names.MEASURE,
            names.PARALLEL,
        )
        candidates = [column for column in candidates if not column.is_called(*other_roles)]
    plain = [column for column in candidates if not column.is_named_as_an_identifier]
    if len(plain) < 2:
        return candidates
    # "name,neighbour" and "city_id,next_id" are nodes, whatever they are called.
    first, second = candidates[:2]
    are_linked = first.is_text and second.is_text and overlap(first, second)
    return candidates if are_linked else plain


def _may_be_shifted(reading: Reading, first: Column, second: Column, third: Column) -> bool:
    """Return whether the first column could number the rows, and the next two be the nodes."""
    if len(first.values) < 3 or not (first.is_distinct and second.is_whole and third.is_whole):
        return False
    if reading.is_plainly_a_scenario(third) or third.is_called(names.COST):
        return False
    shared = overlap(second, third)
    return shared > 0 and (shared > overlap(first, second) or not second.is_distinct)

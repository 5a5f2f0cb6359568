"""What speaks against the two columns that were found as the nodes."""

from itertools import combinations

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import (
    Column,
    are_alike,
    edges_of,
    is_a_network,
    look_like_ends,
    may_be_ends,
    overlap,
    pieces_of,
)
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import too_few, unclear_nodes


def costs_named_as_ends(reading: Reading) -> None:
    """Numbers under `start` and `end` are refused as nodes if two other columns fit better."""
    rivals = reading.free[:2]
    if not reading.are_nodes_named or len(rivals) < 2 or any(c.is_text for c in reading.nodes):
        return
    now = reading.first_stage
    stand_among_costs = now is not None and max(rivals) < now < min(reading.nodes)
    is_doubtful = stand_among_costs or not may_be_ends(*reading.nodes)
    if is_doubtful and (overlap(*rivals) or all(rival.is_text for rival in rivals)):
        raise unclear_nodes(reading, [rivals, reading.nodes])


def cost_as_a_node(reading: Reading) -> None:
    """A column of numbers that is named as a cost or a price is never a node."""
    for column in reading.nodes:
        if not reading.are_nodes_named and not column.is_text and _is_a_cost(reading, column):
            raise too_few(reading, f"{column.name!r} is named as a cost, and so is no node; ")


def likelier_ends(reading: Reading) -> None:
    """Nodes that were found by their place are refused if another pair is more like a network."""
    if reading.are_nodes_named or _are_plain(reading):
        return
    reached = [column for column in _columns_in_reach(reading) if _may_be_a_rival(reading, column)]
    rivals = [pair for pair in combinations(reached, 2) if _is_likelier(reading, *pair)]
    if rivals:
        raise unclear_nodes(reading, [*rivals, reading.nodes])


def labels_as_ends(reading: Reading) -> None:
    """A label or a measure is refused as a node, unless it shares a value with the other node."""
    if reading.are_nodes_named:
        return
    suspect = [names.PARALLEL] if overlap(*reading.nodes) else [names.IDENTIFIER, names.MEASURE]
    if any(column.is_called(*suspect) and column.key != "name" for column in reading.nodes):
        raise unclear_nodes(reading, combinations(_all_left(reading)[:3], 2))


def unlike_ends(reading: Reading) -> None:
    """Words beside numbers are refused as nodes if an identifier was passed over for them."""
    leading = reading.before_the_first_stage()
    was_passed_over = any(column.is_named_as_an_identifier for column in leading)
    if not reading.are_nodes_named and was_passed_over and not may_be_ends(*reading.nodes):
        raise unclear_nodes(reading, combinations(_all_left(reading)[:3], 2))


def end_among_the_labels(reading: Reading) -> None:
    """A label that was passed over is refused if it repeats and has the values of a node."""
    if reading.are_nodes_named or _are_plain(reading):
        return
    for column in reading.before_the_first_stage():
        is_a_label = column.is_named_as_an_identifier and not column.is_called(names.PARALLEL)
        has_nodes = any(overlap(column, node) for node in reading.nodes)
        if is_a_label and has_nodes and not _has_one_for_each_edge(reading, column):
            raise unclear_nodes(reading, combinations(sorted([column, *reading.nodes]), 2))


def spare_ends(reading: Reading) -> None:
    """Nodes that were found by their place are refused if columns without costs fit better."""
    if reading.are_nodes_named:
        return
    spare = [column for column in _without_costs(reading) if _may_be_a_rival(reading, column)]
    pairs = combinations(sorted(spare + reading.nodes), 2)
    to_beat = _fitness(*reading.nodes)
    rivals = [pair for pair in pairs if _fitness(*pair) > to_beat]
    if rivals:
        raise unclear_nodes(reading, [*rivals, reading.nodes])


def _without_costs(reading: Reading) -> list[Column]:
    """Return the free columns of words, and those before a first stage that scenarios follow."""
    early = reading.before_the_first_stage()
    later = [column for column in reading.free if column not in early]
    are_costs_later = any(map(reading.is_plainly_a_scenario, later)) or len(later) > len(early)
    return [c for c in reading.free if c.is_text or (are_costs_later and c in early)]


def _fitness(tail: Column, head: Column) -> tuple[bool, bool]:
    """Grade two columns as the ends of edges. The first part counts more."""
    has_a_count = tail.numbers_the_edges(least_edges=3) or head.numbers_the_edges(least_edges=3)
    return may_be_ends(tail, head), look_like_ends(tail, head) and not has_a_count


def _all_left(reading: Reading) -> list[Column]:
    return sorted(reading.free + reading.nodes)


def _is_a_cost(reading: Reading, column: Column) -> bool:
    if column.is_called(names.COST, names.MONEY):
        return True
    # Nodes may be called "first" and "second", or "low" and "high", if they look like nodes.
    look_like_nodes = _are_plain(reading) or is_a_network(*reading.nodes)
    return _is_named_as_a_stage(reading, column) and not look_like_nodes


def _is_named_as_a_stage(reading: Reading, column: Column) -> bool:
    may_be_first_stage = column.is_called(names.LIKE_FIRST_STAGE) and not reading.has_first_stage()
    return may_be_first_stage or reading.is_plainly_a_scenario(column)


def _are_plain(reading: Reading) -> bool:
    """Return whether the nodes are the first two columns, share a value, and are no identifiers."""
    tail, head = reading.nodes
    are_first = all(column > head for column in reading.free)
    has_identifier = tail.is_named_as_an_identifier or head.is_named_as_an_identifier
    return are_first and overlap(tail, head) > 0 and not has_identifier


def _columns_in_reach(reading: Reading) -> list[Column]:
    """Return the columns up to the nodes, and two more if the costs can spare them.

    If the nodes are words beside numbers, all columns of words are in reach too.
    """
    last = reading.nodes[1]
    spare = [column for column in reading.before_the_first_stage() if column > last]
    if reading.first_stage is None:
        spare = spare[:-2]
    reached = {column for column in _all_left(reading) if column <= last}.union(spare[:2])
    if not are_alike(*reading.nodes):
        reached.update(column for column in reading.free if column.is_text)
    return sorted(column for column in reached if not _is_named_as_a_stage(reading, column))


def _may_be_a_rival(reading: Reading, column: Column) -> bool:
    if column.is_called(names.MEASURE, names.COST, names.MONEY, names.PARALLEL):
        return False
    return not (column.is_called(names.ROW_NUMBER) and _has_one_for_each_edge(reading, column))


def _has_one_for_each_edge(reading: Reading, column: Column) -> bool:
    return len(set(column.values)) >= len(set(edges_of(*reading.nodes)))


def _is_likelier(reading: Reading, tail: Column, head: Column) -> bool:
    nodes = reading.nodes
    # Words are not shared by chance, as small numbers are.
    if tail.is_text and head.is_text:
        is_a_star = pieces_of(tail, head) == 1 < pieces_of(*nodes) and not overlap(*nodes)
        return is_a_star or overlap(tail, head) > overlap(*nodes)
    replaced = set(nodes) - {tail, head}
    is_suspect = any(
        c.counts_up(least_rows=3) or _is_named_as_a_stage(reading, c) for c in replaced
    )
    return is_a_network(tail, head) and (is_suspect or not is_a_network(*nodes))

"""The first line of an edge list without a header may count the nodes and edges."""

from stochmatroid.errors import PositionedError
from stochmatroid.formats.tables.table import Row


def is_line_of_counts(first: Row, rest: list[Row], place: str) -> bool:
    """Return whether the first row counts the others. Refuse it if it may be an edge as well."""
    if not rest or not all(cell.isdecimal() for cell in first.cells):
        return False
    numbers = list(map(int, first.cells))
    nodes = {cell for row in rest for cell in row.cells[:2]}
    if len(first.cells) != len(rest[0].cells):
        return _are_counts_in_any_order(numbers, nodes, len(rest))
    if not _may_be_counts(numbers, nodes, len(rest)):
        return False
    if _are_surely_counts(numbers, nodes, len(rest)):
        return True
    raise PositionedError(
        f"{place} may count the nodes and edges, or be an edge; delete it, or put the header "
        "from,to above it"
    )


def _are_counts_in_any_order(numbers: list[int], nodes: set[str], edges: int) -> bool:
    """Judge a line that is no edge, since it has another width."""
    if len(numbers) == 1:
        return numbers[0] in (edges, len(nodes))
    others = numbers.copy()
    if edges in others:
        others.remove(edges)
    # Nodes without an edge are counted too.
    return len(others) < len(numbers) and max(others) >= len(nodes)


def _may_be_counts(numbers: list[int], nodes: set[str], edges: int) -> bool:
    """Judge a line as wide as an edge: `n m`, `n n m`, or these two and something else."""
    one, other = numbers[:2]
    if len(set(numbers[:-1])) == 1 and numbers[-1] == edges:
        return one >= len(nodes)
    # A real edge has such numbers now and then, so the other forms need more evidence.
    strangers = {one, other} - {int(node) for node in nodes if node.isdecimal()}
    if other == edges:
        return one == len(nodes) or (len(strangers) == 2 and one > len(nodes))
    return (one, other) == (edges, len(nodes)) and one > other and one in strangers


def _are_surely_counts(numbers: list[int], nodes: set[str], edges: int) -> bool:
    if numbers == [len(nodes), len(nodes), edges]:
        return True
    joins_known_nodes = all(str(number) in nodes for number in numbers)
    return numbers == [len(nodes), edges] and not joins_known_nodes

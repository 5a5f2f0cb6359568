"""Detection of a first line that gives the numbers of nodes and edges in a headerless edge list."""

from stochmatroid.errors import PositionedError
from stochmatroid.formats.tables.table import Row


def is_line_of_counts(first: Row, rest: list[Row], location: str) -> bool:
    """Return whether the first row contains counts. Raise an error if it could also be an edge."""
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
        f"{location} may count the nodes and edges, but could also be an edge; if it contains "
        "counts, delete it, and otherwise add the header from,to above it"
    )


def _are_counts_in_any_order(numbers: list[int], nodes: set[str], edges: int) -> bool:
    """Return whether a line contains counts, given that its width differs from an edge's."""
    if len(numbers) == 1:
        return numbers[0] in (edges, len(nodes))
    others = numbers.copy()
    if edges in others:
        others.remove(edges)
    # The node count may include isolated nodes.
    return len(others) < len(numbers) and max(others) >= len(nodes)


def _may_be_counts(numbers: list[int], nodes: set[str], edges: int) -> bool:
    """Return whether a line as wide as an edge could be `n m`, `n n m`, `n m x` or `m n`."""
    one, other = numbers[:2]
    if len(set(numbers[:-1])) == 1 and numbers[-1] == edges:
        return one >= len(nodes)
    # A real edge sometimes has such numbers, so the other forms need more evidence.
    unknown_nodes = {one, other} - {int(node) for node in nodes if node.isdecimal()}
    if other == edges:
        return one == len(nodes) or (len(unknown_nodes) == 2 and one > len(nodes))
    return (one, other) == (edges, len(nodes)) and one > other and one in unknown_nodes


def _are_surely_counts(numbers: list[int], nodes: set[str], edges: int) -> bool:
    if numbers == [len(nodes), len(nodes), edges]:
        return True
    joins_known_nodes = all(str(number) in nodes for number in numbers)
    return numbers == [len(nodes), edges] and not joins_known_nodes

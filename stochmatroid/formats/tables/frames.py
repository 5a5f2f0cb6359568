"""Reads a table from a pandas DataFrame."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from stochmatroid.errors import InputError
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.choices import Choices, Names, split_names
from stochmatroid.formats.tables.edges import instance_from_table
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Cells, Row, Table, Words
from stochmatroid.instance import Instance, are_costs


def from_dataframe(
    frame: Any,
    probabilities: Iterable[float | str] | None = None,
    *,
    name: str = "",
    nodes: Names = None,
    first_stage: Any = None,
    scenarios: Names = None,
    ignore: Names = None,
    scenario_column: Any = None,
) -> Instance:
    """Make an instance from a table of edges that is laid out like a CSV file, wide or long.

    The columns that you do not name are told from their names and contents.

    Parameters
    ----------
    frame
        A pandas DataFrame, whose index may hold the nodes. A table of polars or pyarrow, and a dict
        of columns, will do too.
    probabilities
        One for each scenario, in place of those in the data. A dict goes by the scenarios' names.
    name
        The name of the instance.
    nodes
        The two columns of nodes.
    first_stage
        The column of the first-stage costs.
    scenarios
        The columns of the scenarios' costs.
    ignore
        The columns that play no role.
    scenario_column
        In a long table, the column that names each row's scenario.

    Returns
    -------
    Instance
        It has a graphic matroid, with an element for each edge.

    Raises
    ------
    InputError
        If the data is wrong, or could be read in two ways. The message names the argument that
        settles it.

    Examples
    --------
    >>> table = {"from": ["a"], "to": ["b"], "now": [4], "later": [3]}
    >>> from_dataframe(table).scenario_names
    ('later',)
    """
    choices = Choices(nodes, first_stage, scenarios, ignore, scenario_column)
    return instance_from_table(_table(_as_pandas(frame), choices), choices, probabilities, name)


def _as_pandas(frame: Any) -> Any:
    import pandas as pd

    if isinstance(frame, pd.DataFrame):
        return frame
    # Those of pyarrow and polars, which need no further package this way.
    for method in ("to_pydict", "to_dicts"):
        frame = getattr(frame, method)() if hasattr(frame, method) else frame
    has_fields = isinstance(frame, np.ndarray) and frame.dtype.names
    no_table = f"this {type(frame).__name__} is no table; make a pandas.DataFrame of it"
    if not (isinstance(frame, Mapping | list) or has_fields):
        raise InputError(no_table)
    try:
        return pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise InputError(f"{no_table} ({error})") from None


def _table(frame: Any, choices: Choices) -> Table:
    index = frame.index
    levels = [index.get_level_values(level).to_series() for level in range(index.nlevels)]
    columns = levels + [frame.iloc[:, column] for column in range(frame.shape[1])]
    titles = [str(column).strip() for column in frame.columns]

    def values(column: Any, positions: np.ndarray) -> list[Any]:
        chosen = column.iloc[positions]
        return chosen.astype(object).where(chosen.notna().to_numpy(), "").tolist()

    def words(column: Any, positions: np.ndarray) -> Words:
        if column.dtype == object:  # Its values may be unhashable.
            return Words.of(values(column, positions))
        codes, distinct = column.iloc[positions].factorize()
        return Words(codes + 1, ["", *distinct.tolist()])

    def rows(positions: np.ndarray) -> list[Row]:
        result = []
        lines = zip(*(values(column, positions) for column in columns), strict=True)
        for position, line in zip(positions.tolist(), lines, strict=True):
            cells = [value.strip() if isinstance(value, str) else value for value in line]
            if any(map(str, cells[len(levels) :])):
                result.append(Row(position, list(map(str, cells)), cells))
        return result

    def read(costs: list[int]) -> Body:
        plain = np.full(
            len(frame),
            all(columns[c].dtype.kind in "iu" or columns[c].dtype == float for c in costs),
        )
        plain[:SAMPLE_ROWS] = plain[-5:] = False
        if not plain.any():
            return Body(rows(np.arange(len(frame))))
        numbers = {c: columns[c].to_numpy(float, na_value=np.nan) for c in costs}
        for cost in numbers.values():
            plain &= are_costs(cost)
        at = np.flatnonzero(plain)
        texts = {c: words(column, at) for c, column in enumerate(columns) if c not in costs}
        cells = Cells(at, {c: cost[at] for c, cost in numbers.items()}, texts)
        return Body(rows(np.flatnonzero(~plain)), plain=cells)

    sample = rows(np.arange(min(len(frame), SAMPLE_ROWS)))
    header = _index_names(frame, titles, choices) + titles
    return Table(header, "columns", sample, read, lambda position: f"row {index[position]}")


def _index_names(frame: Any, titles: list[str], choices: Choices) -> list[str]:
    """Name the levels of the index. A level without a name here plays no role."""
    levels = [
        "" if name is None or str(name) in titles else str(name) for name in frame.index.names
    ]
    if choices.nodes is not None or _are_nodes_among_columns(frame, titles):
        asked = [*split_names(choices.nodes), str(choices.scenario_column)]
        return [name if name in asked or _is_scenario_column(name) else "" for name in levels]
    if len(levels) > 1 and not any(frame.index.names):
        # As networkx labels edges.
        return ["from", "to", "key", *[""] * len(levels)][: len(levels)]
    is_lone_label = len(levels) == 1 and names.is_identifier(levels[0])
    return [""] if is_lone_label else levels


def _are_nodes_among_columns(frame: Any, titles: list[str]) -> bool:
    start_with_words = all(kind.kind not in "iuf" for kind in frame.dtypes.iloc[:2])
    return bool(names.node_pairs(titles)) or (len(titles) > 2 and start_with_words)


def _is_scenario_column(name: str) -> bool:
    return names.is_called(names.SCENARIO_COLUMN, name)

"""A reader of pandas DataFrames and similar in-memory tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from stochmatroid.errors import InputError
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.conversion import instance_from_table
from stochmatroid.formats.tables.options import ColumnOptions, Names, split_names
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Cells, LabelColumn, Row, Table
from stochmatroid.instance import Instance, is_valid_cost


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
    """Create an instance from a table of edges, in wide or long form.

    The table has the same layout as a CSV file. Columns that you do not specify are identified
    from their names and contents.

    Parameters
    ----------
    frame
        A pandas DataFrame, whose index may contain the nodes. A polars DataFrame, a pyarrow Table
        or a dict of columns is also accepted.
    probabilities
        Scenario probabilities that replace those in the table. A dict is matched by scenario name.
    name
        The name of the instance.
    nodes
        The two columns that contain the endpoints of each edge.
    first_stage
        The column that contains the first-stage costs.
    scenarios
        The columns that contain the second-stage costs, one per scenario.
    ignore
        The columns to skip.
    scenario_column
        In a long table, the column that names each row's scenario.

    Returns
    -------
    Instance
        An instance on a graphic matroid, with one element per edge.

    Raises
    ------
    InputError
        If the data is invalid or ambiguous. The message names the option that resolves an
        ambiguity.

    Examples
    --------
    >>> table = {"from": ["a"], "to": ["b"], "now": [4], "later": [3]}
    >>> from_dataframe(table).scenario_names
    ('later',)
    """
    options = ColumnOptions(nodes, first_stage, scenarios, ignore, scenario_column)
    return instance_from_table(
        _build_table(_as_pandas(frame), options), options, probabilities, name
    )


def _as_pandas(frame: Any) -> Any:
    import pandas as pd

    if isinstance(frame, pd.DataFrame):
        return frame
    # These methods convert pyarrow and polars tables without requiring another package.
    for method in ("to_pydict", "to_dicts"):
        frame = getattr(frame, method)() if hasattr(frame, method) else frame
    has_fields = isinstance(frame, np.ndarray) and frame.dtype.names
    message = (
        f"this {type(frame).__name__} cannot be read as a table; convert it to a pandas.DataFrame"
    )
    if not (isinstance(frame, Mapping | list) or has_fields):
        raise InputError(message)
    try:
        return pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise InputError(f"{message} ({error})") from None


def _build_table(frame: Any, options: ColumnOptions) -> Table:
    index = frame.index
    levels = [index.get_level_values(level).to_series() for level in range(index.nlevels)]
    columns = levels + [frame.iloc[:, column] for column in range(frame.shape[1])]
    headings = [str(column).strip() for column in frame.columns]

    def values(column: Any, positions: np.ndarray) -> list[Any]:
        chosen = column.iloc[positions]
        return chosen.astype(object).where(chosen.notna().to_numpy(), "").tolist()

    def label_column(column: Any, positions: np.ndarray) -> LabelColumn:
        if column.dtype == object:  # Its values may be unhashable.
            return LabelColumn.of(values(column, positions))
        codes, distinct = column.iloc[positions].factorize()
        return LabelColumn(codes + 1, ["", *distinct.tolist()])

    def rows(positions: np.ndarray) -> list[Row]:
        result = []
        lines = zip(*(values(column, positions) for column in columns), strict=True)
        for position, line in zip(positions.tolist(), lines, strict=True):
            cells = [value.strip() if isinstance(value, str) else value for value in line]
            if any(map(str, cells[len(levels) :])):
                result.append(Row(position, list(map(str, cells)), cells))
        return result

    def read(costs: list[int]) -> Body:
        regular = np.full(
            len(frame),
            all(columns[c].dtype.kind in "iu" or columns[c].dtype == float for c in costs),
        )
        regular[:SAMPLE_ROWS] = regular[-5:] = False
        if not regular.any():
            return Body(rows(np.arange(len(frame))))
        numbers = {c: columns[c].to_numpy(float, na_value=np.nan) for c in costs}
        for cost in numbers.values():
            regular &= is_valid_cost(cost)
        selected = np.flatnonzero(regular)
        texts = {
            c: label_column(column, selected) for c, column in enumerate(columns) if c not in costs
        }
        cells = Cells(selected, {c: cost[selected] for c, cost in numbers.items()}, texts)
        return Body(rows(np.flatnonzero(~regular)), bulk=cells)

    sample = rows(np.arange(min(len(frame), SAMPLE_ROWS)))
    header = _index_names(frame, headings, options) + headings
    return Table(header, "columns", sample, read, lambda position: f"row {index[position]}")


def _index_names(frame: Any, headings: list[str], options: ColumnOptions) -> list[str]:
    """Return a heading for each index level. A level whose heading is "" is skipped."""
    levels = [
        "" if name is None or str(name) in headings else str(name) for name in frame.index.names
    ]
    if options.nodes is not None or _are_nodes_among_columns(frame, headings):
        requested = [*split_names(options.nodes), str(options.scenario_column)]
        return [name if name in requested or _is_scenario_column(name) else "" for name in levels]
    if len(levels) > 1 and not any(frame.index.names):
        # networkx labels edges as (u, v) or (u, v, key).
        return ["from", "to", "key", *[""] * len(levels)][: len(levels)]
    is_lone_label = len(levels) == 1 and names.is_identifier(levels[0])
    return [""] if is_lone_label else levels


def _are_nodes_among_columns(frame: Any, headings: list[str]) -> bool:
    start_with_text = all(kind.kind not in "iuf" for kind in frame.dtypes.iloc[:2])
    return bool(names.node_pairs(headings)) or (len(headings) > 2 and start_with_text)


def _is_scenario_column(name: str) -> bool:
    return names.name_matches(names.SCENARIO_COLUMN, name)

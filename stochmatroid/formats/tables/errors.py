"""Errors for ambiguous tables. Each names the flags that resolve the ambiguity."""

import csv
import io
import shlex
from collections.abc import Iterable, Sequence

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.interpretation import Interpretation


def header_error(state: Interpretation, message: str) -> InputError:
    """Return an error that is located at the table's header."""
    return PositionedError(f"{state.table.header_location}: {message}")


def missing_columns_error(state: Interpretation, cause: str = "") -> InputError:
    """Return the error for a table that lacks a required column."""
    return header_error(
        state,
        f"{cause}expected two node columns, a first-stage column and at least one scenario, as in "
        f"{names.EXAMPLE_HEADER}; specify them with --nodes, --first-stage and --scenarios",
    )


def ambiguous_nodes_error(state: Interpretation, pairs: Iterable[Sequence[Column]]) -> InputError:
    """Return the error for a table in which any of these pairs could be the nodes."""
    pairs = list(pairs)
    columns = sorted({column for pair in pairs for column in pair})
    flags = " or ".join(_format_flag("--nodes", pair) for pair in pairs[:6])
    message = f"it is unclear which two of {quote_names(columns)} are the nodes; pass {flags}"
    return header_error(state, message)


def ambiguous_first_stage_error(state: Interpretation, columns: Iterable[Column]) -> InputError:
    """Return the error for a table in which any of these columns could be the first stage."""
    return header_error(
        state,
        f"it is unclear which of {quote_names(dict.fromkeys(columns))} is the first stage; specify "
        "it with --first-stage, and skip any columns without costs with --ignore",
    )


def ambiguous_costs_error(
    state: Interpretation, ambiguous: list[Column], why: str = "", extra_flags: str = ""
) -> InputError:
    """Return the error for columns that may or may not be costs, with the flags for each case."""
    first_stage = state.first_stage
    costs = sorted({*state.scenarios, *ambiguous})
    as_costs = _format_flag("--scenarios", costs)
    if (
        first_stage is not None
        and ambiguous[0] < first_stage
        and not names.is_first_stage(first_stage.name)
    ):
        scenarios = sorted({first_stage, *costs})[1:]
        first_stage_flag = _format_flag("--first-stage", ambiguous[:1])
        as_costs = f"{first_stage_flag} {_format_flag('--scenarios', scenarios)}"
    reason = f": it {why}" if why else ""
    return header_error(
        state,
        f"it is unclear whether {quote_names(ambiguous)} contains costs{reason}. "
        f"If so, pass {as_costs}; if not, pass {_format_flag('--ignore', ambiguous)}{extra_flags}",
    )


def quote_names(columns: Iterable[Column]) -> str:
    return join_abridged([repr(column.name) for column in columns])


def join_abridged(items: list[str], limit: int = 8) -> str:
    """Join items with commas, and omit some if there are more than `limit`."""
    if len(items) > limit:
        return f"{', '.join(items[: limit - 2])}, ..., {items[-1]} ({len(items):,} in all)"
    return ", ".join(items)


def _format_flag(flag: str, columns: Iterable[Column]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(column.name for column in columns)
    return f"{flag} {shlex.quote(text.getvalue())}"

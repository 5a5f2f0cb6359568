"""The errors for a table that can be read in two ways, with the flags for each."""

import csv
import io
import shlex
from collections.abc import Iterable, Sequence

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.reading import Reading


def refusal(reading: Reading, message: str) -> InputError:
    return PositionedError(f"{reading.table.header_place}: {message}")


def too_few(reading: Reading, cause: str = "") -> InputError:
    return refusal(
        reading,
        f"{cause}expected two node columns, a first-stage column and at least one scenario, as in "
        f"{names.EXAMPLE_HEADER}; --nodes, --first-stage and --scenarios name them",
    )


def unclear_nodes(reading: Reading, pairs: Iterable[Sequence[Column]]) -> InputError:
    pairs = list(pairs)
    columns = sorted({column for pair in pairs for column in pair})
    flags = " or ".join(_flag("--nodes", pair) for pair in pairs[:6])
    message = f"it is unclear which two of {quoted(columns)} are the nodes; pass {flags}"
    return refusal(reading, message)


def unclear_first_stage(reading: Reading, columns: Iterable[Column]) -> InputError:
    return refusal(
        reading,
        f"it is unclear which of {quoted(dict.fromkeys(columns))} is the first stage; name it with "
        "--first-stage, and the columns that hold no costs with --ignore",
    )


def unclear_costs(
    reading: Reading, doubted: list[Column], why: str = "", more_flags: str = ""
) -> InputError:
    """Refuse, with the flags that take the doubted columns for costs, and those that do not."""
    now = reading.first_stage
    costs = sorted({*reading.scenarios, *doubted})
    taking = _flag("--scenarios", costs)
    if now is not None and doubted[0] < now and not names.is_first_stage(now.name):
        later = sorted({now, *costs})[1:]
        taking = f"{_flag('--first-stage', doubted[:1])} {_flag('--scenarios', later)}"
    reason = f": it {why}" if why else ""
    return refusal(
        reading,
        f"it is unclear whether {quoted(doubted)} holds costs{reason}. "
        f"If so, pass {taking}; if not, pass {_flag('--ignore', doubted)}{more_flags}",
    )


def quoted(columns: Iterable[Column]) -> str:
    return abridged([repr(column.name) for column in columns])


def abridged(items: list[str], most: int = 8) -> str:
    if len(items) > most:
        return f"{', '.join(items[: most - 2])}, ..., {items[-1]} ({len(items):,} in all)"
    return ", ".join(items)


def _flag(flag: str, columns: Iterable[Column]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(column.name for column in columns)
    return f"{flag} {shlex.quote(text.getvalue())}"

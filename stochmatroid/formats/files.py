"""One entry point for every kind of instance file."""

import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.foreign import refuse_foreign
from stochmatroid.formats.graphs.node_link import looks_like_node_link
from stochmatroid.formats.graphs.reading import GRAPH_FORMATS, parse_graph
from stochmatroid.formats.json_instance import parse_json
from stochmatroid.formats.numbers import probabilities_from
from stochmatroid.formats.orlib import looks_like_orlib, parse_orlib
from stochmatroid.formats.packed import plain_name, unpacked
from stochmatroid.formats.stp import parse_stp
from stochmatroid.formats.tables.attributes import instance_from_graph
from stochmatroid.formats.tables.choices import Choices, Names
from stochmatroid.formats.tables.delimited import delimited_table
from stochmatroid.formats.tables.edges import instance_from_table
from stochmatroid.formats.tables.workbook import workbook_table
from stochmatroid.formats.text import decode, inside, read_bytes
from stochmatroid.formats.vienna import looks_like_vienna, parse_vienna
from stochmatroid.instance import Instance, scaled_costs
from stochmatroid.notes import note

FORMATS = ("json", "csv", "xlsx", "graphml", "gml", "stp", "sstp", "orlib-scp")
_BY_SUFFIX = {f".{name}": name for name in FORMATS} | {".tsv": "csv", ".scp": "orlib-scp"}
_STEINER_FORMATS = ("stp", "sstp")
_ZIP_SIGNATURE = b"PK\x03\x04"
_PARSERS = {"json": parse_json, "stp": parse_stp, "sstp": parse_vienna, "orlib-scp": parse_orlib}


def read_instance(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    first_stage_scale: float = 1.0,
    probabilities: Iterable[float | str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    nodes: Names = None,
    first_stage: str | None = None,
    scenarios: Names = None,
    ignore: Names = None,
    scenario_column: str | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read an instance from a file in any of the formats.

    The arguments after `probabilities` are needed only to settle what a file leaves open.

    Parameters
    ----------
    path
        The file, which may be packed as .gz, .bz2 or .xz.
    format
        A name such as "csv", "json" or "stp". By default it is told from the file's name or
        content.
    first_stage_scale
        A factor for all first-stage costs.
    probabilities
        One for each scenario, in place of those in the data. A dict goes by the scenarios' names.
    encoding
        The code page of a file that is not Unicode.
    decimal
        The decimal mark, "." or ",".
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
    sheet
        The sheet of a workbook.

    Returns
    -------
    Instance
        What the file describes. How a table was read goes to the logger "stochmatroid".

    Raises
    ------
    InputError
        If the data is wrong, or could be read in two ways. The message names the argument that
        settles it.

    Examples
    --------
    >>> read_instance("examples/roads.csv").scenario_names
    ('calm', 'storm')
    """
    return parse_instance(
        read_bytes(Path(path)),
        str(path),
        format=format,
        first_stage_scale=first_stage_scale,
        probabilities=probabilities,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        nodes=nodes,
        first_stage=first_stage,
        scenarios=scenarios,
        ignore=ignore,
        scenario_column=scenario_column,
    )


def parse_instance(
    content: bytes,
    source: str,
    format: str | None = None,
    first_stage_scale: float = 1.0,
    probabilities: Iterable[float | str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    **columns: Any,
) -> Instance:
    if not 0 <= first_stage_scale < math.inf:
        raise InputError(f"the first-stage scale is {first_stage_scale}; it must be finite, >= 0")
    name, choices = Path(plain_name(source)).stem, Choices(**columns)
    with inside(source):
        content = unpacked(content)
        format, text = format_and_text(content, source, format, encoding)
        if sheet is not None and format != "xlsx":
            note(f"{source} is no workbook, so the sheet {sheet!r} means nothing here")
        if format == "xlsx":
            table = workbook_table(content, sheet, decimal)
            instance = instance_from_table(table, choices, probabilities, name)
        elif format == "csv":
            instance = instance_from_table(
                delimited_table(text, decimal), choices, probabilities, name
            )
        elif format in GRAPH_FORMATS:
            instance = instance_from_graph(parse_graph(text, format), choices, probabilities, name)
        elif choices != Choices():
            raise InputError(f"columns can be named in tables and graphs, and this is {format}")
        else:
            instance = _PARSERS[format](text, name)
        weights: Any = instance.probabilities
        if probabilities is not None and format in _PARSERS:
            weights = probabilities_from(probabilities, instance.scenario_names)
        elif first_stage_scale == 1:
            return instance
        return Instance(
            instance.matroid,
            scaled_costs(instance.first_stage, first_stage_scale),
            instance.second_stage,
            weights,
            name=instance.name,
            labels=instance.labels,
            scenario_names=instance.scenario_names,
        )


def format_and_text(
    content: bytes, source: str, format: str | None = None, encoding: str | None = None
) -> tuple[str, str]:
    """Return a file's format, as given or by its suffix and content, and its text if it has one."""
    if format is not None and format.lower() not in FORMATS:
        raise unknown("format", format, FORMATS)
    named = format.lower() if format else _BY_SUFFIX.get(Path(plain_name(source)).suffix.lower())
    may_be_a_table = named in (None, "csv", "xlsx")
    if may_be_a_table and content.startswith(_ZIP_SIGNATURE):
        return "xlsx", ""
    text = decode(content, source, encoding or _declared_encoding(content))
    if may_be_a_table:
        refuse_foreign(text)
    return _format_of_text(text, named, is_given=format is not None), text


def _declared_encoding(content: bytes) -> str | None:
    """Return the code page that an XML file declares. Unicode is recognised without that."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    if declared is None or declared[1].lower().startswith(b"utf"):
        return None
    return declared[1].decode()


def _format_of_text(text: str, named: str | None, is_given: bool) -> str:
    if named is None or named == "xlsx":
        named = _sniff(text)
    elif named in _STEINER_FORMATS and not is_given and _sniff(text) in _STEINER_FORMATS:
        # Both layouts go by both suffixes.
        named = _sniff(text)
    return "node-link" if named == "json" and looks_like_node_link(text) else named


def _sniff(text: str) -> str:
    head = text[:100_000]
    if head.lstrip().startswith("{"):
        return "json"
    if re.search(r"<(\w+:)?graphml", head):
        return "graphml"
    if re.search(r"(?im)^[ \t]*section[ \t]+graph", head):
        return "stp"
    if re.search(r"(?m)^\s*graph\s*\[", head):
        return "gml"
    if "general" in head.lower() and looks_like_vienna(text):
        return "sstp"
    return "orlib-scp" if looks_like_orlib(text) else "csv"

"""Format detection, and the entry point for reading an instance file of any format."""

import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.formats.compression import decompress, uncompressed_name
from stochmatroid.formats.graphs.node_link import looks_like_node_link
from stochmatroid.formats.graphs.reading import GRAPH_FORMATS, parse_graph
from stochmatroid.formats.json_instance import parse_json
from stochmatroid.formats.numbers import parse_probabilities
from stochmatroid.formats.orlib import looks_like_orlib, parse_orlib
from stochmatroid.formats.stp import parse_stp
from stochmatroid.formats.tables.attributes import instance_from_graph
from stochmatroid.formats.tables.conversion import instance_from_table
from stochmatroid.formats.tables.delimited import read_delimited_table
from stochmatroid.formats.tables.options import ColumnOptions, Names
from stochmatroid.formats.tables.workbook import read_workbook_table
from stochmatroid.formats.text import decode, prefix_errors, read_bytes
from stochmatroid.formats.unsupported import reject_unsupported_format
from stochmatroid.formats.vienna import looks_like_vienna, parse_vienna
from stochmatroid.instance import Instance, scaled_costs
from stochmatroid.notes import warn_input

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
    """Read an instance from a file in any supported format.

    The arguments after `probabilities` are needed only if the file is ambiguous.

    Parameters
    ----------
    path
        The file to read. It may be compressed as .gz, .bz2 or .xz.
    format
        The file format, such as "csv", "json" or "stp". By default, it is detected from the
        file's suffix or content.
    first_stage_scale
        The factor by which all first-stage costs are multiplied.
    probabilities
        Scenario probabilities that replace those in the file. A dict is matched by scenario name.
    encoding
        The text encoding of a file that is not Unicode, such as "cp1251".
    decimal
        The decimal mark, "." or ",".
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
    sheet
        The name of the sheet to read from a workbook.

    Returns
    -------
    Instance
        The instance in the file. For a table, the interpretation of its columns is written to
        the logger "stochmatroid".

    Raises
    ------
    InputError
        If the data is invalid or ambiguous. The message names the option that resolves an
        ambiguity.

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
    """Parse an instance from the bytes of a file, with the options of `read_instance`.

    `source` is the file's name, which is used in messages and to detect the format.
    """
    if not 0 <= first_stage_scale < math.inf:
        raise InputError(
            f"the first-stage scale is {first_stage_scale}; it must be finite and non-negative"
        )
    name, options = Path(uncompressed_name(source)).stem, ColumnOptions(**columns)
    with prefix_errors(source):
        content = decompress(content)
        format, text = detect_and_decode(content, source, format, encoding)
        if sheet is not None and format != "xlsx":
            warn_input(f"{source} is not a workbook, so the sheet name {sheet!r} is ignored")
        if format == "xlsx":
            table = read_workbook_table(content, sheet, decimal)
            instance = instance_from_table(table, options, probabilities, name)
        elif format == "csv":
            instance = instance_from_table(
                read_delimited_table(text, decimal), options, probabilities, name
            )
        elif format in GRAPH_FORMATS:
            instance = instance_from_graph(parse_graph(text, format), options, probabilities, name)
        elif options != ColumnOptions():
            raise InputError(
                f"column options apply only to tables and graph files, but the format is {format}; "
                "remove them"
            )
        else:
            instance = _PARSERS[format](text, name)
        weights: Any = instance.probabilities
        if probabilities is not None and format in _PARSERS:
            weights = parse_probabilities(probabilities, instance.scenario_names)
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


def detect_and_decode(
    content: bytes, source: str, format: str | None = None, encoding: str | None = None
) -> tuple[str, str]:
    """Return a file's format, detected unless it is given, and its text ("" for a workbook)."""
    if format is not None and format.lower() not in FORMATS:
        raise unknown_name_error("format", format, FORMATS)
    named = (
        format.lower() if format else _BY_SUFFIX.get(Path(uncompressed_name(source)).suffix.lower())
    )
    may_be_a_table = named in (None, "csv", "xlsx")
    if may_be_a_table and content.startswith(_ZIP_SIGNATURE):
        return "xlsx", ""
    text = decode(content, source, encoding or _declared_encoding(content))
    if may_be_a_table:
        reject_unsupported_format(text)
    return _detect_text_format(text, named, is_given=format is not None), text


def _declared_encoding(content: bytes) -> str | None:
    """Return the encoding that an XML file declares, unless it is Unicode, which is detected."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    if declared is None or declared[1].lower().startswith(b"utf"):
        return None
    return declared[1].decode()


def _detect_text_format(text: str, named: str | None, is_given: bool) -> str:
    if named is None or named == "xlsx":
        named = _guess_format(text)
    elif named in _STEINER_FORMATS and not is_given and _guess_format(text) in _STEINER_FORMATS:
        # Either suffix is used for either layout.
        named = _guess_format(text)
    return "node-link" if named == "json" and looks_like_node_link(text) else named


def _guess_format(text: str) -> str:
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

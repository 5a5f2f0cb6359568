"""The options shared by all commands that read an instance file."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

File = Annotated[
    Path, Argument(help="Instance file: a table, JSON, GraphML, GML, .stp or set cover.")
]
Reader = Callable[[], Any]

_HELP = {
    "format": (
        "File format: json, csv, xlsx, graphml, gml, stp, sstp or orlib-scp. "
        "By default, it is detected."
    ),
    "nodes": "Names of the two node columns, such as from,to.",
    "first_stage": "Name of the column of first-stage costs.",
    "scenarios": "Names of the columns of second-stage costs, such as calm,storm.",
    "ignore": "Names of columns to skip, such as length,owner.",
    "scenario_column": "Column that names the scenario, if there is a row per edge and scenario.",
    "probabilities": "Override the scenario probabilities, such as 0.7,0.3 or 70%,30%.",
    "sheet": "Sheet to read from an Excel workbook.",
    "encoding": "Text encoding of a file that is not Unicode, such as cp1251.",
    "decimal": "Decimal separator of a table, '.' or ',', if it is ambiguous.",
}
_OPTIONS: dict[str, tuple[Any, Any]] = {
    **{name: (Annotated[str | None, Option(help=text)], None) for name, text in _HELP.items()},
    "first_stage_scale": (
        Annotated[float, Option(help="Multiply the first-stage costs by this factor.")],
        1.0,
    ),
}


def with_reader_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the reader options to a command, and pass it a function `read` that reads its `file`."""

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in _OPTIONS}

        def read() -> Any:
            from stochmatroid import read_instance

            return read_instance(arguments["file"], **options)

        command(read=read, **arguments)

    declared = [p for p in inspect.signature(command).parameters.values() if p.name != "read"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for name, (kind, default) in _OPTIONS.items()
    ]
    with_options.__signature__ = inspect.Signature(declared + added)  # type: ignore[attr-defined]
    with_options.__annotations__ = {p.name: p.annotation for p in declared + added}
    return with_options

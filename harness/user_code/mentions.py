"""The Python files that some code names, and so may run where we do not see it.

A module that only a child process imports is never among a worker's loaded modules. Nor is a script
that is run through `runpy` or as a program.
"""

import ast
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from harness.user_code.listings import Listing

_FILE_NAME = re.compile(r"([\w-]+)\.py\b")
_AS_A_MODULE = re.compile(r"-m\s+([\w.]+)")
# A larger file is a compiled program, and no script.
_LARGEST_SCRIPT = 2**20


def python_files_named(code: Iterable[Path], command: str, listing: Listing) -> set[str]:
    """Return the listed Python files that the code or a command line names, directly or not.

    Files are matched by their last names alone, which errs on the safe side.
    """
    unnamed = {name for name in listing.contents if name.endswith(".py")}
    # An import that starts with none of these is of an installed package. A relative one has "".
    local = {"", *(part for name in unnamed for part in Path(name).with_suffix("").parts)}
    named: set[str] = set()
    modules = [*_modules_in_text(command), *_modules_in_files(code)]
    while modules:
        paths = [module.split(".") for module in modules]
        words = {word for path in paths if path[0] in local for word in path}
        new = {name for name in unnamed - named if _last_name(listing.place / name) in words}
        named |= new
        modules = list(_modules_in_files(listing.place / name for name in new))
    return named


def _last_name(path: Path) -> str:
    return path.parent.name if path.stem in ("__init__", "__main__") else path.stem


def _modules_in_files(paths: Iterable[Path]) -> Iterator[str]:
    for path in paths:
        try:
            source = path.read_bytes() if path.stat().st_size <= _LARGEST_SCRIPT else b""
            if path.suffix == ".py":
                yield from _modules_in_python(source)
            else:
                yield from _modules_in_text(source.decode(errors="replace"))
        except (OSError, SyntaxError, ValueError):
            continue  # What cannot be read or parsed cannot run anything either.


def _modules_in_text(text: str) -> list[str]:
    return _FILE_NAME.findall(text) + _AS_A_MODULE.findall(text)


def _modules_in_python(source: bytes) -> Iterator[str]:
    """Yield the dotted names in import statements, and the files that strings name."""
    # Python warns of odd code again when it runs it.
    with warnings.catch_warnings(action="ignore"):
        nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = "." * node.level + (node.module or "")
            yield from (f"{package}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and node not in docstrings:
            yield from _modules_in_text(str(node.value))

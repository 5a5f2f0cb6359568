"""Static analysis of how code uses files: names, patterns, imports and directory listings.

The analysis is conservative. Any string that could be part of a file name is treated as one.
"""

import ast
import pickletools
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import combinations
from pathlib import Path, PurePosixPath
from typing import Any

_SCRIPT = re.compile(r"([\w-]+)\.py\b")
_RUN_AS_MODULE = re.compile(r"-m\s+([\w.]+)")
_WORD = re.compile(r"[\w.+-]+")
# A field of str.format, of % formatting or of string.Template, or a wildcard.
_PLACEHOLDER = re.compile(r"\{[^{}]*\}|%(\(\w+\))?[-+#.\d]*[a-z]|\$\w+|\[[^\]]*\]|[*?\[]")
_MAX_NAME_LENGTH = 255
# Code that uses one of these may read files that it does not name.
_OPAQUE_NAMES = {
    *("glob", "iglob", "rglob", "iterdir", "listdir", "scandir", "walk", "fwalk", "copytree"),
    *("subprocess", "system", "popen", "posix_spawn", "spawnv", "spawnl", "execv", "execvp"),
    *("create_subprocess_exec", "create_subprocess_shell", "sh", "plumbum", "pexpect"),
    *("ctypes", "ctypeslib", "cffi", "juliacall", "rpy2", "jpype", "matlab"),
    *("import_module", "__import__", "spec_from_file_location", "run_module"),
}
_COMPILED_SUFFIXES = (".so", ".pyd", ".dylib")


@dataclass
class FileUsage:
    """The files and modules that some code may use. File names are compared case-insensitively."""

    # The dotted names of the modules that the code may import or run.
    modules: set[str] = field(default_factory=set)
    # Whether the code lists a directory, or runs other code that cannot be analysed.
    may_read_any_file: bool = False
    _full_names: set[str] = field(default_factory=set)
    _fragments: set[str] = field(default_factory=set)
    _patterns: set[str] = field(default_factory=set)

    def names_file(self, path: str) -> bool:
        """Return whether the code names this file, or a folder above it."""
        return any(map(self._names_component, path.casefold().split("/")))

    def add_file(self, path: Path, max_text_bytes: int = 2**20) -> None:
        """Add a Python file, or a script or other text of up to `max_text_bytes` bytes."""
        self.may_read_any_file |= path.suffix in _COMPILED_SUFFIXES
        try:
            if path.suffix == ".py":
                self._add_python(path.read_bytes())
            elif path.stat().st_size <= max_text_bytes:
                self._add_text(path.read_bytes())
        except (OSError, SyntaxError, ValueError):
            return  # A file that cannot be read or parsed cannot refer to another.

    def add_pickle(self, content: bytes) -> None:
        """Add a pickled function, whose constants, captured values and identifiers are strings."""
        strings = {value for _, value, _ in pickletools.genops(content) if isinstance(value, str)}
        self.may_read_any_file |= not _OPAQUE_NAMES.isdisjoint(strings)
        for string in strings:
            # Every function records the file that defined it, which is not an input.
            if not string.endswith(".py"):
                self._add_string(string)
                self.modules.add(string)

    def add_values(self, value: Any) -> None:
        """Add the strings in a JSON value, such as the options of an algorithm."""
        if isinstance(value, str):
            self._add_string(value)
        elif isinstance(value, dict | list | tuple):
            for member in value.values() if isinstance(value, dict) else value:
                self.add_values(member)

    def add_command(self, command: str) -> None:
        """Add the command line of an external program."""
        self.may_read_any_file = True
        self._add_text(command.encode())

    def _add_python(self, source: bytes) -> None:
        # Python repeats these warnings when it runs the file.
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(source)))
        modules = set(_imported_modules(nodes))
        self.modules |= modules
        used = {part for module in modules for part in module.split(".")}
        used |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        used |= {"__import__"} & {node.id for node in nodes if isinstance(node, ast.Name)}
        self.may_read_any_file |= not _OPAQUE_NAMES.isdisjoint(used)
        for string in _strings(nodes):
            self._add_string(string)

    def _add_text(self, content: bytes) -> None:
        if b"\0" not in content:
            text = content.decode(errors="replace")
            self.modules.update(_scripts_in(text))
            self._full_names.update(_WORD.findall(text.casefold()))
            self._full_names.update(map(str.strip, re.split(r"""[/"'\n]""", text.casefold())))

    def _add_string(self, string: str) -> None:
        self.modules.update(_scripts_in(string))
        string = string.casefold()
        # A name may be embedded, as in a URI or an SQL statement.
        self._full_names.update(word for word in _WORD.findall(string) if "." in word)
        for component in re.split(r"[/\\]", string):
            self._full_names.add(component)
            pattern = _PLACEHOLDER.sub("*", component)
            # A single letter, such as the mode of `open`, would match nearly every name.
            if len(component) <= _MAX_NAME_LENGTH and sum(map(str.isalnum, pattern)) > 1:
                (self._patterns if "*" in pattern else self._fragments).add(pattern)

    def _names_component(self, name: str) -> bool:
        stem = PurePosixPath(name).stem
        if name in self._full_names or not self._fragments.isdisjoint(_fragments_of(name)):
            return True
        return any(fnmatchcase(name, x) or fnmatchcase(stem, x) for x in self._patterns)


def _fragments_of(name: str) -> Iterator[str]:
    """Yield the substrings of a name that do not begin or end inside a word."""
    inner = (index for index in range(1, len(name)) if not name[index - 1 : index + 1].isalpha())
    return (name[start:end] for start, end in combinations([0, *inner, len(name)], 2))


def _scripts_in(text: str) -> list[str]:
    return _SCRIPT.findall(text) + _RUN_AS_MODULE.findall(text)


def _imported_modules(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = "." * node.level + (node.module or "")
            yield from (f"{package}.{alias.name}" for alias in node.names)


def _strings(nodes: list[ast.AST]) -> Iterator[str]:
    """Yield the string literals other than docstrings, with * for the parts that are computed."""
    skipped: set[ast.AST] = {node.value for node in nodes if isinstance(node, ast.Expr)}
    skipped |= {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            yield "".join(map(_literal_or_wildcard, node.values))
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
            yield _literal_or_wildcard(node.left) + _literal_or_wildcard(node.right)
        elif isinstance(node, ast.Constant) and node not in skipped:
            yield _literal_or_wildcard(node)


def _literal_or_wildcard(node: ast.AST) -> str:
    value = node.value if isinstance(node, ast.Constant) else None
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else "*"

"""The code and constants that a kernel depends on, found by following the names that it uses."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from stochmatroid.compiling import calls

# numba freezes such globals into the machine code.
_CONSTANTS = (int, float, complex, str, bytes, tuple, np.ndarray, np.generic, np.dtype)


class Dependencies:
    """The `helpers` that a kernel calls, and a `fingerprint` of all its code and constants.

    The fingerprint is computed from the loaded bytecode, so it does not depend on file dates, on a
    list of folders, or on edits made after import.
    """

    def __init__(self, function: Any, arguments: Iterable[Any]) -> None:
        self.helpers: list[FunctionType] = []
        self._hasher = hashlib.sha256(_toolchain_identity())
        self._seen: set[Any] = set()
        self._follow(function)
        for argument in arguments:
            self._follow_state(argument)
        self.fingerprint = self._hasher.hexdigest()[:16]

    def _follow(self, function: FunctionType) -> None:
        if function in self._seen:
            return
        self._seen.add(function)
        if hasattr(function, "compiled_as"):
            self.helpers.append(function)
        self._add(_describe_exactly(function.__defaults__), vars(function).get("compiled_as"))
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        names = function.__code__.co_freevars
        self._follow_names(names, dict(zip(names, captured, strict=True)))
        for code in _walk_code(function.__code__):
            constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
            self._add(code.co_code, constants, code.co_names, code.co_varnames)
            self._follow_names(code.co_names, function.__globals__)

    def _follow_names(self, names: tuple[str, ...], namespace: dict[str, Any]) -> None:
        for name in names:
            value = namespace.get(name)
            if isinstance(value, _CONSTANTS):
                self._add(name, _describe_exactly(value))
            elif isinstance(value, FunctionType) and not _is_numpy(value.__module__):
                self._follow(value)
            elif isinstance(value, ModuleType) and not _is_numpy(value.__name__):
                members = vars(value).items()
                self._follow_names(names, {k: v for k, v in members if type(v) is not ModuleType})

    def _follow_state(self, argument: Any) -> None:
        if hasattr(argument, "_fields"):
            self._add(argument._fields)
            for call in calls.ALL:
                if isinstance(method := getattr(type(argument), call.__name__, None), FunctionType):
                    self._follow(method)
            for field in argument:
                self._follow_state(field)

    def _add(self, *parts: Any) -> None:
        self._hasher.update(repr(parts).encode())


def _describe_exactly(value: Any) -> Any:
    """Return an exact description of a value. `repr` would truncate and round an array."""
    if isinstance(value, np.ndarray | np.generic):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), list(map(_describe_exactly, value))
    return value


def _is_numpy(module: str) -> bool:
    """Return whether a module is part of numpy, which numba implements itself."""
    return module.partition(".")[0] == "numpy"


def _walk_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _walk_code(value)


@cache
def _toolchain_identity() -> bytes:
    sources = (Path(__file__).with_name(name) for name in ("compiler.py", "lowering.py"))
    return b"".join([sys.implementation.cache_tag.encode(), *map(Path.read_bytes, sources)])

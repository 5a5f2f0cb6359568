"""Turns a function from a notebook or a script into files that any worker can run."""

import importlib
import io
import json
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from harness.jobs.methods import BUILT_IN
from harness.jobs.pickling import _with_cache
from harness.jobs.sources import PROJECT
from harness.jobs.specs import Files, digest
from harness.user_code.digests import is_users, matching
from stochmatroid.errors import InputError

# How the name of a pickled function starts. Its file has the same name.
PICKLED = "python:"
# How the name ends of the file with its `sys.path` and its `DEPENDS_ON`.
SETTING = ".json"
_CACHED: Any = type(cache(len))
_DEFINING = """
import io as _io, pickle as _pickle
_unpickler = _pickle.Unpickler(_io.BytesIO({content!r}))
_unpickler.load()
globals().update((d.__name__, d) for d in _unpickler.load() if d.__module__ == "__main__")
"""
_offered = ContextVar[Mapping[str, Files]]("offered", default=MappingProxyType({}))


def is_pickled(reference: str) -> bool:
    return reference.startswith(PICKLED) and ".py:" not in reference


@contextmanager
def offering(functions: Mapping[str, Files]) -> Iterator[None]:
    """Let a suite name these functions inside the block."""
    token = _offered.set(functions)
    try:
        yield
    finally:
        _offered.reset(token)


def offered(reference: str) -> Files:
    if reference not in _offered.get():
        raise InputError(f"{reference} is a function that was given to run_suite; give it again")
    return dict(_offered.get()[reference])


def unpickled(reference: str, files: Files) -> Callable[..., Any]:
    """Load a function anew for each run, so that none sees what another did to a captured value."""
    _offer_to_spawned_processes(files[reference])
    try:
        content = io.BytesIO(files[reference])
        unpickler = pickle.Unpickler(content)
        function = unpickler.load()
        # multiprocessing and pickle look for functions and classes by name, in their modules.
        for definition in unpickler.load() if content.tell() < len(files[reference]) else []:
            # The function was sent whole, and runs on a worker that lacks its module too.
            with suppress(ImportError):
                module = importlib.import_module(definition.__module__)
                setattr(module, definition.__name__, definition)
    except Exception as error:
        raise InputError(f"{reference} cannot be loaded: {type(error).__name__}: {error}") from None
    return function


@cache
def _offer_to_spawned_processes(content: bytes) -> None:
    """Give the worker a main file that defines what the user's script did.

    A spawned process runs its parent's main file to find the functions that it is sent.
    """
    script = Path(tempfile.gettempdir(), "main.py")
    with script.open("a") as file:
        file.write(_DEFINING.format(content=content))
    sys.modules["__main__"].__file__ = str(script)


class Functions:
    """Gives each function a name that can stand in a suite, and keeps its `files` under it."""

    def __init__(self) -> None:
        self.files: dict[str, Files] = {}
        self._references: dict[int, str] = {}

    def written(self, value: Any) -> Any:
        """Return a value as a suite file would hold it."""
        if callable(value):
            return self._reference(value)
        if isinstance(value, Mapping):
            return {str(key): self.written(member) for key, member in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, list | tuple | range):
            return [self.written(member) for member in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, str | int | float | None):
            return value
        raise InputError(
            f"a {type(value).__name__} cannot stand in a suite; give a function that returns it"
        )

    def _reference(self, function: Callable[..., Any]) -> str:
        for name, method in BUILT_IN.items():
            module, _, attribute = method.function.partition(":")
            if getattr(sys.modules.get(module), attribute, None) is function:
                return name
        if id(function) not in self._references:
            first = reference = f"{PICKLED}{_name_of(function)}"
            for number in range(2, len(self.files) + 2):
                reference = f"{first}-{number}" if reference in self.files else reference
            self.files[reference] = _files_of(function, reference)
            self._references[id(function)] = reference
        return self._references[id(function)]


def _name_of(function: Any) -> str:
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    return re.sub(r"[^\w-]", "", getattr(function, "__name__", type(function).__name__))


def _files_of(function: Callable[..., Any], reference: str) -> Files:
    """Pickle a function with its code, helpers and captured values, and describe its setting."""
    content = io.BytesIO()
    steady = io.BytesIO()
    pickler = _Pickler(content)
    with _users_modules_by_value():
        try:
            pickler.dump(function)
            pickler.dump(list(pickler.definitions))
            _SteadyPickler(steady).dump(function)
        except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{_name_of(function)} cannot be sent to a worker ({error}); let it make that "
                "value itself, instead of using one from outside"
            ) from None
    script = getattr(sys.modules["__main__"], "__file__", None)
    setting = {
        "path": _users_import_path(),
        "depends_on": _depends_on(pickler.namespaces),
        "scripts": [os.path.relpath(script)] if script and is_users(script) else [],
        "digest": digest(steady.getvalue()),
    }
    return {reference: content.getvalue(), reference + SETTING: json.dumps(setting).encode()}


def dumps_by_value(value: Any) -> bytes:
    """Pickle a value together with the user's functions and classes that it refers to."""
    content = io.BytesIO()
    with _users_modules_by_value():
        _Pickler(content).dump(value)
    return content.getvalue()


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """Pickle the user's own modules whole: workers may lack them, and a change must show."""
    with ExitStack() as undo:
        for module in filter(_is_users, list(sys.modules.values())):
            # One module may have several names, as `__main__` has once multiprocessing is imported.
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _users_import_path() -> list[str]:
    folders = [entry or "." for entry in sys.path]
    folders = [folder for folder in folders if os.path.isdir(folder) and is_users(folder)]
    # A script has its folder first, and an editable install of ours adds the checkout later on.
    folders = [folder for folder in folders if folder == folders[0] or Path(folder) != PROJECT]
    return list(dict.fromkeys(map(os.path.relpath, folders)))


def _depends_on(namespaces: list[dict[str, Any]]) -> list[str]:
    files = []
    for members in namespaces:
        folder = Path(members.get("__file__") or "notebook").absolute().parent
        files += matching(members.get("DEPENDS_ON", []), folder)
    return sorted(set(map(os.path.relpath, files)))


class _Pickler(cloudpickle.Pickler):
    """It notes the user's `namespaces` that it meets, and their top-level `definitions`."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.namespaces: list[dict[str, Any]] = []
        self.definitions: list[Any] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # A notebook's cells lie in another folder after every restart.
            placeless = value.replace(co_filename=Path(value.co_filename).name)
            return self.dispatch_table[CodeType](placeless)
        if isinstance(value, cached_property):
            return cached_property, (value.func,), {"attrname": value.attrname}
        reduced = super().reducer_override(value)
        if isinstance(value, _CACHED) and _is_sent_by_value(value):
            # By itself it would be sent by name, and a worker has no such name.
            reduced = _with_cache, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, ModuleType) and _is_users(value):
            self.namespaces.append(vars(value))
        if isinstance(value, FunctionType | type | _CACHED) and reduced is not NotImplemented:
            self.namespaces.append(getattr(value, "__globals__", {}))
            module = sys.modules.get(value.__module__)
            if getattr(module, value.__name__, None) is value:
                self.definitions.append(value)
        return reduced


class _SteadyPickler(_Pickler):
    """Writes the same bytes for the same function in every process. They are never loaded."""

    def persistent_id(self, value: Any) -> Any:
        # The order of a set of strings differs from process to process.
        return (
            (type(value).__name__, sorted(value, key=repr))
            if type(value) in (set, frozenset)
            else None
        )

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, TypeVar):
            return str, (value.__name__,)
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return list, ((value.py_func, value.targetoptions),)
        reduced = super().reducer_override(value)
        if isinstance(value, type) and reduced is not NotImplemented and len(reduced) > 2:
            # cloudpickle gives each class a random name, as its last argument but one.
            return reduced[0], reduced[1][:-2], *reduced[2:]
        return reduced


def _is_sent_by_value(function: Any) -> bool:
    return function.__module__ == "__main__" or _is_users(sys.modules.get(function.__module__))


def _is_users(module: Any) -> bool:
    members = getattr(module, "__dict__", {})
    file = str(members.get("__file__"))
    return sys.modules.get(members.get("__name__", "")) is module and (
        file.endswith(".py") and is_users(file)
    )

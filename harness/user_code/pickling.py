"""Serialisation of a function from a notebook or a script into files that any worker can run."""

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
from harness.user_code.digests import dependency_files, is_user_file
from stochmatroid.errors import InputError

# The prefix of a pickled function's reference, which is also the name of its file.
PICKLED_PREFIX = "python:"
# The suffix of its metadata file, which holds its `sys.path`, its `DEPENDS_ON` and a digest.
METADATA_SUFFIX = ".json"
_CACHED_FUNCTION: Any = type(cache(len))
_MAIN_FILE_TEMPLATE = """
import io as _io, pickle as _pickle
_unpickler = _pickle.Unpickler(_io.BytesIO({content!r}))
_unpickler.load()
globals().update((d.__name__, d) for d in _unpickler.load() if d.__module__ == "__main__")
"""
_available = ContextVar[Mapping[str, Files]]("available", default=MappingProxyType({}))


def is_pickled(reference: str) -> bool:
    """Return whether a reference names a pickled function rather than one in a file."""
    return reference.startswith(PICKLED_PREFIX) and ".py:" not in reference


@contextmanager
def available_functions(functions: Mapping[str, Files]) -> Iterator[None]:
    """Make these pickled functions available to suites inside the block."""
    token = _available.set(functions)
    try:
        yield
    finally:
        _available.reset(token)


def available_files(reference: str) -> Files:
    """Return the files of a pickled function that `available_functions` has made available."""
    if reference not in _available.get():
        raise InputError(f"{reference} is a function that was passed to run_suite; pass it again")
    return dict(_available.get()[reference])


def load_function(reference: str, files: Files) -> Callable[..., Any]:
    """Load a new copy of a function, so that runs do not share its captured values."""
    _define_for_spawned_processes(files[reference])
    try:
        content = io.BytesIO(files[reference])
        unpickler = pickle.Unpickler(content)
        function = unpickler.load()
        # multiprocessing and pickle look for functions and classes by name, in their modules.
        for definition in unpickler.load() if content.tell() < len(files[reference]) else []:
            # The function was pickled by value, so it also runs if its module is missing.
            with suppress(ImportError):
                module = importlib.import_module(definition.__module__)
                setattr(module, definition.__name__, definition)
    except Exception as error:
        raise InputError(f"{reference} cannot be loaded: {type(error).__name__}: {error}") from None
    return function


@cache
def _define_for_spawned_processes(content: bytes) -> None:
    """Give the worker a main file with the definitions of the user's script.

    A spawned process runs its parent's main file to find the functions that it receives.
    """
    script = Path(tempfile.gettempdir(), "main.py")
    with script.open("a") as file:
        file.write(_MAIN_FILE_TEMPLATE.format(content=content))
    sys.modules["__main__"].__file__ = str(script)


class FunctionRegistry:
    """A registry that gives each function a reference for use in a suite, and keeps its `files`."""

    def __init__(self) -> None:
        self.files: dict[str, Files] = {}
        self._references: dict[int, str] = {}

    def to_suite_value(self, value: Any) -> Any:
        """Convert a value to the form that it has in a suite file, registering any functions."""
        if callable(value):
            return self._register(value)
        if isinstance(value, Mapping):
            return {str(key): self.to_suite_value(member) for key, member in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, list | tuple | range):
            return [self.to_suite_value(member) for member in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, str | int | float | None):
            return value
        raise InputError(
            f"a {type(value).__name__} cannot be used in a suite; pass a function that returns it"
        )

    def _register(self, function: Callable[..., Any]) -> str:
        for name, method in BUILT_IN.items():
            module, _, attribute = method.function.partition(":")
            if getattr(sys.modules.get(module), attribute, None) is function:
                return name
        if id(function) not in self._references:
            first = reference = f"{PICKLED_PREFIX}{_name_of(function)}"
            for number in range(2, len(self.files) + 2):
                reference = f"{first}-{number}" if reference in self.files else reference
            self.files[reference] = _pickle_function(function, reference)
            self._references[id(function)] = reference
        return self._references[id(function)]


def _name_of(function: Any) -> str:
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    return re.sub(r"[^\w-]", "", getattr(function, "__name__", type(function).__name__))


def _pickle_function(function: Callable[..., Any], reference: str) -> Files:
    """Return the pickle of a function, with its helpers and captured values, and its metadata."""
    content = io.BytesIO()
    deterministic = io.BytesIO()
    pickler = _Pickler(content)
    with _user_modules_by_value():
        try:
            pickler.dump(function)
            pickler.dump(list(pickler.definitions))
            _DeterministicPickler(deterministic).dump(function)
        except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{_name_of(function)} cannot be sent to a worker ({error}); create that value "
                "inside the function instead of capturing it"
            ) from None
    script = getattr(sys.modules["__main__"], "__file__", None)
    metadata = {
        "path": _user_import_path(),
        "depends_on": _depends_on(pickler.namespaces),
        "scripts": [os.path.relpath(script)] if script and is_user_file(script) else [],
        "digest": digest(deterministic.getvalue()),
    }
    return {
        reference: content.getvalue(),
        reference + METADATA_SUFFIX: json.dumps(metadata).encode(),
    }


def dumps_by_value(value: Any) -> bytes:
    """Pickle a value together with the user's functions and classes that it refers to."""
    content = io.BytesIO()
    with _user_modules_by_value():
        _Pickler(content).dump(value)
    return content.getvalue()


@contextmanager
def _user_modules_by_value() -> Iterator[None]:
    """Pickle user modules by value, since workers may lack them and changes must be detected."""
    with ExitStack() as undo:
        for module in filter(_is_user_module, list(sys.modules.values())):
            # A module may have several names, as `__main__` does once multiprocessing is imported.
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _user_import_path() -> list[str]:
    folders = [entry or "." for entry in sys.path]
    folders = [folder for folder in folders if os.path.isdir(folder) and is_user_file(folder)]
    # Keep the script's folder, which is first, but not the checkout that an editable install adds.
    folders = [folder for folder in folders if folder == folders[0] or Path(folder) != PROJECT]
    return list(dict.fromkeys(map(os.path.relpath, folders)))


def _depends_on(namespaces: list[dict[str, Any]]) -> list[str]:
    files = []
    for members in namespaces:
        folder = Path(members.get("__file__") or "notebook").absolute().parent
        files += dependency_files(members.get("DEPENDS_ON", []), folder)
    return sorted(set(map(os.path.relpath, files)))


class _Pickler(cloudpickle.Pickler):
    """A pickler that records the user's `namespaces` and top-level `definitions` that it visits."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.namespaces: list[dict[str, Any]] = []
        self.definitions: list[Any] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # The cells of a notebook are in a different temporary folder after every restart.
            without_folder = value.replace(co_filename=Path(value.co_filename).name)
            return self.dispatch_table[CodeType](without_folder)
        if isinstance(value, cached_property):
            return cached_property, (value.func,), {"attrname": value.attrname}
        try:
            reduced = super().reducer_override(value)
        except NameError:
            # From Python 3.14, cloudpickle evaluates annotations, which may name what is
            # imported only under TYPE_CHECKING.
            reduced = super().reducer_override(_without_annotations(value))
        if isinstance(value, _CACHED_FUNCTION) and _is_sent_by_value(value):
            # By default it would be pickled by name, which a worker cannot resolve.
            reduced = _with_cache, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, ModuleType) and _is_user_module(value):
            self.namespaces.append(vars(value))
        if (
            isinstance(value, FunctionType | type | _CACHED_FUNCTION)
            and reduced is not NotImplemented
        ):
            self.namespaces.append(getattr(value, "__globals__", {}))
            module = sys.modules.get(value.__module__)
            if getattr(module, value.__name__, None) is value:
                self.definitions.append(value)
        return reduced


class _DeterministicPickler(_Pickler):
    """A pickler whose output is identical in every process. It is only hashed, never loaded."""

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
            # cloudpickle gives each class a random identifier, as its second to last argument.
            return reduced[0], reduced[1][:-2], *reduced[2:]
        return reduced


def _is_sent_by_value(function: Any) -> bool:
    return function.__module__ == "__main__" or _is_user_module(
        sys.modules.get(function.__module__)
    )


def _is_user_module(module: Any) -> bool:
    members = getattr(module, "__dict__", {})
    file = str(members.get("__file__"))
    return sys.modules.get(members.get("__name__", "")) is module and (
        file.endswith(".py") and is_user_file(file)
    )


def _without_annotations(function: FunctionType) -> FunctionType:
    """Return a copy of a function that has no annotations."""
    copy = FunctionType(
        function.__code__,
        function.__globals__,
        function.__name__,
        function.__defaults__,
        function.__closure__,
    )
    for name in ("__kwdefaults__", "__dict__", "__qualname__", "__module__", "__doc__"):
        setattr(copy, name, getattr(function, name))
    return copy

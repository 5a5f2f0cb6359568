"""Turns a function from a notebook or a script into files that any worker can run."""

import dis
import io
import os
import pickle
import re
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from harness.jobs import user_code
from harness.jobs.methods import BUILT_IN
from harness.jobs.sources import PACKAGES
from harness.jobs.specs import Files
from stochmatroid.errors import InputError

_INSTALLED = [
    Path(folder).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
    )
]


class Functions:
    """Gives each function a name that can stand in a suite, and keeps its `files` under it."""

    def __init__(self) -> None:
        self.files: dict[str, Files] = {}
        self._references: dict[int, str] = {}

    def written(self, value: Any) -> Any:
        """As a suite file would hold it."""
        if callable(value):
            return self._reference(value)
        if isinstance(value, Mapping):
            return {str(key): self.written(own) for key, own in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, list | tuple | range):
            return [self.written(own) for own in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, str | int | float | None):
            return value
        raise InputError(
            f"a {type(value).__name__} cannot stand in a suite; give a function that returns it"
        )

    def _reference(self, function: Callable[..., Any]) -> str:
        path = ":".join(str(getattr(function, part, "")) for part in ("__module__", "__name__"))
        for name, method in BUILT_IN.items():
            if method.function == path:
                return name
        if id(function) not in self._references:
            first = reference = f"{user_code.PICKLED}{_name_of(function)}"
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
    """The pickle holds its code, helpers and captured values, so it changes with any of them."""
    content = io.BytesIO()
    pickler = _Pickler(content)
    with ExitStack() as undo:
        # Workers may not have the user's own modules, and a change to one must show.
        already = cloudpickle.list_registry_pickle_by_value()
        for module in _users_modules():
            if module.__name__ not in already:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            pickler.dump(function)
        except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{_name_of(function)} cannot be sent to a worker ({error}); let it make that "
                "value itself, instead of using one from outside"
            ) from None
    files = {reference: content.getvalue()}
    for module_name in sorted(pickler.imported_inside):
        files |= _sources_of(module_name)
    return files


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.imported_inside: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, CodeType):
            return super().reducer_override(value)
        for step in dis.get_instructions(value):
            if step.opname == "IMPORT_NAME" and step.argval:
                self.imported_inside.add(step.argval.partition(".")[0])
        # A notebook's cells lie in another folder after every restart.
        return self.dispatch_table[CodeType](
            value.replace(co_filename=Path(value.co_filename).name)
        )


def _users_modules() -> Iterator[ModuleType]:
    for name, module in list(sys.modules.items()):
        members = getattr(module, "__dict__", {})
        if members.get("__name__") == name and _is_users(name, members.get("__file__")):
            yield module


def _is_users(module_name: str, file: str | None) -> bool:
    if not file or not file.endswith(".py") or module_name.partition(".")[0] in PACKAGES:
        return False
    path = Path(file).resolve()
    installed = "site-packages" in path.parts or any(map(path.is_relative_to, _INSTALLED))
    return not installed


def _sources_of(module_name: str) -> Files:
    """Of a user's module that is imported only once the function runs."""
    spec = None if module_name == "__main__" else find_spec(module_name)
    if spec is None or not _is_users(module_name, spec.origin):
        return {}
    path = Path(str(spec.origin))
    if spec.submodule_search_locations is None:
        return user_code.with_neighbours([path], path.parent, "")
    return user_code.with_neighbours(sorted(path.parent.rglob("*.py")), path.parents[1], "")

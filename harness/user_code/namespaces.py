"""A folder's own modules and `sys.path`, which are in place only while its code runs.

Most workers serve one folder. But a generator and an algorithm from two folders meet in one run,
and each may have a `helper.py`. A file that both import is still one module.
"""

import importlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from harness.jobs.sources import module_file
from harness.user_code.digests import first_digest, is_users
from stochmatroid import OracleMatroid
from stochmatroid.kernels.oracle import OracleKernels

OUR_PACKAGES = ("baselines", "generators", "harness")
# The namespaces that are entered, of which the last is in place.
_entered: list["Namespace"] = []
# Users' modules in all namespaces, by the real paths of their files.
_by_file: dict[str, ModuleType] = {}


class Namespace:
    def __init__(self, folders: list[Path]) -> None:
        self._modules: dict[str, ModuleType] = {}
        self._path = [*map(str, folders), *sys.path]
        for package in OUR_PACKAGES:
            if _holds(folders, package):
                importlib.import_module(package)
        # As in plain Python, a file in the folder hides an installed module of its name.
        tops = {name for name in list(sys.modules) if "." not in name and _holds(folders, name)}
        tops -= {"__main__", "stochmatroid", *sys.builtin_module_names}
        self._hidden = {
            name: module
            for name, module in list(sys.modules.items())
            if name.partition(".")[0] in tops and _holds(folders, name)
        }
        # The names of the modules that were there before it, or belong to the environment.
        self._foreign: set[str] = set()

    @contextmanager
    def entered(self) -> Iterator[None]:
        outer = _entered[-1] if _entered else None
        _switch(outer, self)
        _entered.append(self)
        try:
            yield
        finally:
            _entered.pop()
            _switch(self, outer)

    def modules(self) -> list[ModuleType]:
        """Return the users' modules that its code has imported. It must not be in place."""
        return [module for module in self._modules.values() if vars(module).get("__file__")]

    def bound(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function that runs in here, as does a `draw` or an oracle that it returns."""

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            with self.entered():
                result = function(*arguments, **keywords)
            matroid = getattr(result, "matroid", result)
            if isinstance(matroid, OracleMatroid):
                test = partial(self._ask, matroid._is_independent)
                matroid.kernels = OracleKernels(matroid.size, test)
            if isinstance(result, tuple | list):
                return [self.bound(part) if callable(part) else part for part in result]
            return result

        return call

    def _ask(self, oracle: Callable[[Any], bool], elements: Any) -> bool:
        # An oracle is asked so often that entering needlessly would show in the times.
        if _entered and _entered[-1] is self:
            return oracle(elements)
        with self.entered():
            return oracle(elements)

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        """Find, for `sys.meta_path`, a file that is imported already, or a namesake of ours."""
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None or target is not None:
            return None
        if spec.has_location and is_users(spec.origin):
            # The file may be edited while its code runs, and the row must say what was loaded.
            first_digest(Path(spec.origin))
        if module := loaded_from(spec.origin):
            spec.loader = _Shared(module, spec.origin)
        elif name in OUR_PACKAGES and name in self._hidden:
            spec.loader = _Namesake(self._hidden[name], spec.origin)
        else:
            return None
        return spec

    def _put_in_place(self) -> None:
        self._outside = list(sys.path), sys.dont_write_bytecode
        sys.path[:] = self._path
        # Bytecode is checked by the second, and so could outlive a quick edit.
        sys.dont_write_bytecode = True
        sys.meta_path.insert(0, self)
        for name in self._hidden:
            del sys.modules[name]
        # Counting is far quicker than comparing, and an oracle may come here for each question.
        if len(sys.modules) != len(self._foreign):
            self._foreign = set(sys.modules)
        sys.modules.update(self._modules)

    def _put_away(self) -> None:
        if len(sys.modules) != len(self._foreign) + len(self._modules):
            imported = sys.modules.keys() - self._foreign
            self._modules = {n: sys.modules[n] for n in imported if _is_users(sys.modules[n])}
            self._foreign |= imported - self._modules.keys()
            _by_file.update({_file_of(module): module for module in self.modules()})
        for name in self._modules:
            sys.modules.pop(name, None)
        sys.modules.update(self._hidden)
        sys.meta_path.remove(self)
        self._path = list(sys.path)
        sys.path[:], sys.dont_write_bytecode = self._outside


def loaded_from(path: str) -> ModuleType | None:
    """Return the module that some namespace has made of a user's file, if any has."""
    return _by_file.get(os.path.realpath(path))


def _switch(old: Namespace | None, new: Namespace | None) -> None:
    if old is not new:
        if old:
            old._put_away()
        if new:
            new._put_in_place()


class _Shared(SourceFileLoader):
    """Hands out a module that exists, without running its file again."""

    def __init__(self, module: ModuleType, path: str) -> None:
        super().__init__(module.__name__, path)
        self._module = module

    def create_module(self, spec: ModuleSpec) -> Any:
        return self._module

    def exec_module(self, module: ModuleType) -> None:
        pass


class _Namesake(SourceFileLoader):
    """Loads a user's `baselines` or the like, which takes from ours whatever it lacks."""

    def __init__(self, installed: ModuleType, path: str) -> None:
        super().__init__(installed.__name__, path)
        self._installed = installed

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_public, self._installed)
        super().exec_module(module)


def _public(package: ModuleType, name: str) -> Any:
    if name not in package.__all__:
        raise AttributeError(f"module {package.__name__!r} has no attribute {name!r}")
    return getattr(package, name)


def _holds(folders: list[Path], module: str) -> bool:
    files = (module_file(folder, module) for folder in folders)
    return any(file and is_users(str(file)) for file in files)


def _file_of(module: ModuleType) -> str:
    return os.path.realpath(vars(module)["__file__"])


def _is_users(module: Any) -> bool:
    members = getattr(module, "__dict__", {})
    places = [members["__file__"]] if members.get("__file__") else members.get("__path__", [])
    # A package without an __init__.py looks up its path anew, which fails once its parent is gone.
    places = getattr(places, "_path", places)
    return any(os.path.isabs(place) and is_users(str(place)) for place in places)

"""Isolation of each folder's modules and `sys.path`, which are active only while its code runs.

Most workers serve one folder. However, one run may use a generator and an algorithm from two
folders, each with its own `helper.py`. A file that both import is still a single module.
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
from harness.user_code.digests import first_digest, is_user_file
from stochmatroid import OracleMatroid
from stochmatroid.kernels.oracle import OracleKernels

PROJECT_PACKAGES = ("baselines", "generators", "harness")
# The stack of activated namespaces, of which only the last is active.
_stack: list["Namespace"] = []
# The user modules of all namespaces, keyed by the real paths of their files.
_modules_by_file: dict[str, ModuleType] = {}


class Namespace:
    """The user modules and `sys.path` of the code in some folders."""

    def __init__(self, folders: list[Path]) -> None:
        self._modules: dict[str, ModuleType] = {}
        self._path = [*map(str, folders), *sys.path]
        for package in PROJECT_PACKAGES:
            if _has_user_module(folders, package):
                importlib.import_module(package)
        # As in plain Python, a file in the folder shadows an installed module of the same name.
        top_level = {
            name
            for name in list(sys.modules)
            if "." not in name and _has_user_module(folders, name)
        }
        top_level -= {"__main__", "stochmatroid", *sys.builtin_module_names}
        self._shadowed = {
            name: module
            for name, module in list(sys.modules.items())
            if name.partition(".")[0] in top_level and _has_user_module(folders, name)
        }
        # The names of the modules that were loaded earlier, or that belong to the environment.
        self._external: set[str] = set()

    @contextmanager
    def activated(self) -> Iterator[None]:
        """Activate this namespace inside the block, and then restore the previous one."""
        outer = _stack[-1] if _stack else None
        _switch(outer, self)
        _stack.append(self)
        try:
            yield
        finally:
            _stack.pop()
            _switch(self, outer)

    def modules(self) -> list[ModuleType]:
        """Return the user modules imported in this namespace, which must not be active."""
        return [module for module in self._modules.values() if vars(module).get("__file__")]

    def bind(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Wrap a function to run in this namespace, along with any sampler or oracle it returns."""

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            with self.activated():
                result = function(*arguments, **keywords)
            matroid = getattr(result, "matroid", result)
            if isinstance(matroid, OracleMatroid):
                test = partial(self._query_oracle, matroid._is_independent)
                matroid.kernels = OracleKernels(matroid.size, test)
            if isinstance(result, tuple | list):
                return [self.bind(part) if callable(part) else part for part in result]
            return result

        return call

    def _query_oracle(self, oracle: Callable[[Any], bool], elements: Any) -> bool:
        # An oracle is queried so often that needless activation would affect the measured times.
        if _stack and _stack[-1] is self:
            return oracle(elements)
        with self.activated():
            return oracle(elements)

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        """Find a file that is already imported, or that shadows a project package.

        This method makes the namespace a finder for `sys.meta_path`.
        """
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None or target is not None:
            return None
        if spec.has_location and is_user_file(spec.origin):
            # Record the digest of the version that is loaded, since the file may be edited later.
            first_digest(Path(spec.origin))
        if module := loaded_from(spec.origin):
            spec.loader = _SharedLoader(module, spec.origin)
        elif name in PROJECT_PACKAGES and name in self._shadowed:
            spec.loader = _ShadowingLoader(self._shadowed[name], spec.origin)
        else:
            return None
        return spec

    def _activate(self) -> None:
        self._saved_state = list(sys.path), sys.dont_write_bytecode
        sys.path[:] = self._path
        # Cached bytecode is validated to the second, so it could hide a quick edit.
        sys.dont_write_bytecode = True
        sys.meta_path.insert(0, self)
        for name in self._shadowed:
            del sys.modules[name]
        # Comparing sizes is much faster than comparing sets, and this may run once per oracle
        # query.
        if len(sys.modules) != len(self._external):
            self._external = set(sys.modules)
        sys.modules.update(self._modules)

    def _deactivate(self) -> None:
        if len(sys.modules) != len(self._external) + len(self._modules):
            imported = sys.modules.keys() - self._external
            self._modules = {n: sys.modules[n] for n in imported if _is_user_module(sys.modules[n])}
            self._external |= imported - self._modules.keys()
            _modules_by_file.update({_file_of(module): module for module in self.modules()})
        for name in self._modules:
            sys.modules.pop(name, None)
        sys.modules.update(self._shadowed)
        sys.meta_path.remove(self)
        self._path = list(sys.path)
        sys.path[:], sys.dont_write_bytecode = self._saved_state


def loaded_from(path: str) -> ModuleType | None:
    """Return the module that any namespace has loaded from a user's file, or None."""
    return _modules_by_file.get(os.path.realpath(path))


def _switch(old: Namespace | None, new: Namespace | None) -> None:
    if old is not new:
        if old:
            old._deactivate()
        if new:
            new._activate()


class _SharedLoader(SourceFileLoader):
    """A loader that returns an existing module without executing its file again."""

    def __init__(self, module: ModuleType, path: str) -> None:
        super().__init__(module.__name__, path)
        self._module = module

    def create_module(self, spec: ModuleSpec) -> Any:
        return self._module

    def exec_module(self, module: ModuleType) -> None:
        pass


class _ShadowingLoader(SourceFileLoader):
    """A loader for a user module that shadows a project package, such as `baselines`.

    Public names that the user's module lacks are taken from the installed package.
    """

    def __init__(self, installed: ModuleType, path: str) -> None:
        super().__init__(installed.__name__, path)
        self._installed = installed

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_public_attribute, self._installed)
        super().exec_module(module)


def _public_attribute(package: ModuleType, name: str) -> Any:
    if name not in package.__all__:
        raise AttributeError(f"module {package.__name__!r} has no attribute {name!r}")
    return getattr(package, name)


def _has_user_module(folders: list[Path], module: str) -> bool:
    files = (module_file(folder, module) for folder in folders)
    return any(file and is_user_file(str(file)) for file in files)


def _file_of(module: ModuleType) -> str:
    return os.path.realpath(vars(module)["__file__"])


def _is_user_module(module: Any) -> bool:
    members = getattr(module, "__dict__", {})
    paths = [members["__file__"]] if members.get("__file__") else members.get("__path__", [])
    # A namespace package recomputes its path, which fails once its parent is unloaded.
    paths = getattr(paths, "_path", paths)
    return any(os.path.isabs(path) and is_user_file(str(path)) for path in paths)

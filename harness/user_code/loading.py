"""Functions in users' own files, named as `my_file.py:function`, and those sent as pickles.

A file is imported from where it lies, under its own name, with its folder first on `sys.path`.
"""

import importlib
import json
import os
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from harness.jobs.specs import Attachments, Files, Sources, digest
from harness.user_code import digests, pickling
from harness.user_code.namespaces import OUR_PACKAGES, Namespace, loaded_from
from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.text import read_bytes

_namespaces: dict[tuple[Path, ...], Namespace] = {}


def is_reference(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def file_of(reference: str) -> str:
    """Return the name of a reference's file among the attachments."""
    if pickling.is_pickled(reference):
        return reference
    name, _, function = reference.rpartition(":")
    if not name.strip().endswith(".py") or not function.strip():
        raise InputError(f"{reference!r} must have the form my_file.py:function")
    return name.strip().replace("\\", "/")


def attach(reference: str, folder: Path) -> Files:
    if pickling.is_pickled(reference):
        return pickling.offered(reference)
    return {file_of(reference): read_bytes(folder / file_of(reference))}


def identity(files: Files) -> Files:
    """Return the files that identify some code. A pickle's bytes vary, but not its setting."""
    return {
        name: content for name, content in files.items() if name + pickling.SETTING not in files
    }


@contextmanager
def entered(reference: str, attachments: Attachments) -> Iterator[Callable[..., Any]]:
    """Yield a user's function. Call it inside the block, and use up there whatever it returns."""
    with namespace_of(reference, attachments).entered():
        if pickling.is_pickled(reference):
            yield pickling.unpickled(reference, attachments.files)
            return
        name = file_of(reference)
        function = reference.rpartition(":")[2].strip()
        module = _imported(attachments.place(name), name)
        if not callable(getattr(module, function, None)):
            members = vars(module).items()
            defined = [key for key, v in members if getattr(v, "__module__", "") == module.__name__]
            raise unknown(f"function in {name}:", function, defined)
        yield getattr(module, function)


def import_path(reference: str, attachments: Attachments) -> list[Path]:
    """Return the folders that come first on `sys.path` while a user's function runs."""
    if pickling.is_pickled(reference):
        return [attachments.place(name) for name in setting(reference, attachments)["path"]]
    folder = attachments.place(file_of(reference)).parent
    return list(dict.fromkeys([folder, _above_packages(folder)]))


def namespace_of(reference: str, attachments: Attachments) -> Namespace:
    folders = import_path(reference, attachments)
    if not _namespaces:
        _enter_working_folder(attachments)
    if tuple(folders) not in _namespaces:
        _namespaces[tuple(folders)] = Namespace(folders)
    return _namespaces[tuple(folders)]


def _enter_working_folder(attachments: Attachments) -> None:
    """Go where the runner is, since a Dask worker was started somewhere else."""
    working_folder = attachments.place(attachments.working_folder)
    try:
        if attachments.root:
            working_folder.mkdir(parents=True, exist_ok=True)
        os.chdir(working_folder)
    except OSError as error:
        raise InputError(
            f"the working folder {working_folder} cannot be entered: {error.strerror}"
        ) from None


def loaded(references: list[str], attachments: Attachments) -> Sources:
    """Return the modules that their code has loaded here, and what it says that it depends on."""
    folder = attachments.place(".")
    files = []
    for reference in references:
        files += digests.matching(setting(reference, attachments).get("depends_on", []), folder)
        for members in map(vars, namespace_of(reference, attachments).modules()):
            path = Path(members["__file__"])
            # The worker has a temporary folder of its own, for code that a run generates.
            if path.is_file() and not path.is_relative_to(tempfile.gettempdir()):
                files += [path, *digests.matching(members.get("DEPENDS_ON", []), path.parent)]
    return {os.path.relpath(path, folder): digests.first_digest(path) for path in sorted(files)}


def lacking(attachments: Attachments) -> list[str]:
    """Return its code's files that this machine lacks or has otherwise, or its working folder."""
    code = {name: digest(text) for name, text in attachments.files.items() if name.endswith(".py")}
    lacked = digests.changed(attachments.sources | code, str(attachments.place(".")))
    if not os.path.isdir(attachments.working_folder):
        lacked.append(attachments.working_folder)
    return lacked


def setting(reference: str, attachments: Attachments) -> dict[str, Any]:
    """Return where a pickled function was made. Releases up to 1.2 stored nothing about that."""
    return json.loads(attachments.files.get(reference + pickling.SETTING, '{"path": ["."]}'))


def _above_packages(folder: Path) -> Path:
    return _above_packages(folder.parent) if (folder / "__init__.py").is_file() else folder


def _imported(path: Path, name: str) -> ModuleType:
    parts = path.with_suffix("").relative_to(_above_packages(path.parent)).parts
    try:
        # In a package it may have relative imports. A namesake of ours has a loader of its own.
        is_in_package = len(parts) > 1 and all(map(str.isidentifier, parts))
        if is_in_package or path.stem in OUR_PACKAGES:
            return importlib.import_module(".".join(parts))
        module = loaded_from(str(path)) or sys.modules.get(path.stem)
        if module is not None and os.path.realpath(
            vars(module).get("__file__") or ""
        ) == os.path.realpath(path):
            sys.modules.setdefault(path.stem, module)
            return module
        # By its path, since a folder or a built-in module may have the same name.
        spec: Any = spec_from_file_location(path.stem, path)
        sys.modules[path.stem] = module = module_from_spec(spec)
        digests.first_digest(path)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            # As with `import`, a partly initialised module must not be found by the next run.
            sys.modules.pop(path.stem, None)
            raise
        return module
    except SyntaxError as error:
        raise InputError(f"{name}: not valid Python: {error}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        location = f" (line {lines[-1]})" if lines else ""
        cause = f"{type(error).__name__}: {error}{location}"
        raise InputError(f"{name} failed on import: {cause}") from None

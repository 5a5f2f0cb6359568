"""Loading of user functions, from references such as `my_file.py:function` or from pickles.

A file is imported from its original location, under its own name, with its folder first on
`sys.path`.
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
from harness.user_code.namespaces import PROJECT_PACKAGES, Namespace, loaded_from
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.formats.text import read_bytes

_namespaces: dict[tuple[Path, ...], Namespace] = {}


def is_reference(name: str) -> bool:
    """Return whether a name refers to a user's function rather than to a built-in one."""
    return ":" in name or name.endswith(".py")


def file_of(reference: str) -> str:
    """Return the name of a reference's file among the attachments."""
    if pickling.is_pickled(reference):
        return reference
    name, _, function = reference.rpartition(":")
    if not name.strip().endswith(".py") or not function.strip():
        raise InputError(f"{reference!r} must have the form my_file.py:function")
    return name.strip().replace("\\", "/")


def attached_files(reference: str, folder: Path) -> Files:
    """Return the files to attach to a job for this function reference."""
    if pickling.is_pickled(reference):
        return pickling.available_files(reference)
    return {file_of(reference): read_bytes(folder / file_of(reference))}


def identifying_files(files: Files) -> Files:
    """Return the files that identify some code.

    A pickle is omitted, since its bytes vary between processes. Its metadata has a stable digest.
    """
    return {
        name: content
        for name, content in files.items()
        if name + pickling.METADATA_SUFFIX not in files
    }


@contextmanager
def user_function(reference: str, attachments: Attachments) -> Iterator[Callable[..., Any]]:
    """Yield a user's function, with its namespace active.

    Call the function, and consume any lazy result, inside the block.
    """
    with namespace_of(reference, attachments).activated():
        if pickling.is_pickled(reference):
            yield pickling.load_function(reference, attachments.files)
            return
        name = file_of(reference)
        function = reference.rpartition(":")[2].strip()
        module = _import_file(attachments.resolve_path(name), name)
        if not callable(getattr(module, function, None)):
            members = vars(module).items()
            defined = [key for key, v in members if getattr(v, "__module__", "") == module.__name__]
            raise unknown_name_error(f"function in {name}:", function, defined)
        yield getattr(module, function)


def import_path(reference: str, attachments: Attachments) -> list[Path]:
    """Return the folders that come first on `sys.path` while a user's function runs."""
    if pickling.is_pickled(reference):
        return [
            attachments.resolve_path(name)
            for name in pickle_metadata(reference, attachments)["path"]
        ]
    folder = attachments.resolve_path(file_of(reference)).parent
    return list(dict.fromkeys([folder, _import_root(folder)]))


def namespace_of(reference: str, attachments: Attachments) -> Namespace:
    """Return the namespace of a user's function, creating it on first use."""
    folders = import_path(reference, attachments)
    if not _namespaces:
        _enter_working_folder(attachments)
    if tuple(folders) not in _namespaces:
        _namespaces[tuple(folders)] = Namespace(folders)
    return _namespaces[tuple(folders)]


def _enter_working_folder(attachments: Attachments) -> None:
    """Change to the runner's working folder, since a Dask worker starts in a different one."""
    working_folder = attachments.resolve_path(attachments.working_folder)
    try:
        if attachments.root:
            working_folder.mkdir(parents=True, exist_ok=True)
        os.chdir(working_folder)
    except OSError as error:
        raise InputError(
            f"the working folder {working_folder} cannot be entered: {error.strerror}"
        ) from None


def loaded_sources(references: list[str], attachments: Attachments) -> Sources:
    """Return the digests of these functions' loaded modules and declared dependencies."""
    folder = attachments.resolve_path(".")
    files = []
    for reference in references:
        files += digests.dependency_files(
            pickle_metadata(reference, attachments).get("depends_on", []), folder
        )
        for members in map(vars, namespace_of(reference, attachments).modules()):
            path = Path(members["__file__"])
            # Skip code that a run generated in the worker's temporary folder.
            if path.is_file() and not path.is_relative_to(tempfile.gettempdir()):
                files += [
                    path,
                    *digests.dependency_files(members.get("DEPENDS_ON", []), path.parent),
                ]
    return {os.path.relpath(path, folder): digests.first_digest(path) for path in sorted(files)}


def missing_files(attachments: Attachments) -> list[str]:
    """Return the code files that are missing or differ here, and a missing working folder."""
    code = {name: digest(text) for name, text in attachments.files.items() if name.endswith(".py")}
    missing = digests.changed_files(attachments.sources | code, str(attachments.resolve_path(".")))
    if not os.path.isdir(attachments.working_folder):
        missing.append(attachments.working_folder)
    return missing


def pickle_metadata(reference: str, attachments: Attachments) -> dict[str, Any]:
    """Return a pickled function's metadata, or a default if none was stored with it."""
    return json.loads(
        attachments.files.get(reference + pickling.METADATA_SUFFIX, '{"path": ["."]}')
    )


def _import_root(folder: Path) -> Path:
    """Return the nearest folder at or above `folder` that is not a package."""
    return _import_root(folder.parent) if (folder / "__init__.py").is_file() else folder


def _import_file(path: Path, name: str) -> ModuleType:
    """Import a user's file, and raise an `InputError` if that fails."""
    parts = path.with_suffix("").relative_to(_import_root(path.parent)).parts
    try:
        # A module in a package may have relative imports, and one that shadows a project package
        # needs a special loader.
        is_in_package = len(parts) > 1 and all(map(str.isidentifier, parts))
        if is_in_package or path.stem in PROJECT_PACKAGES:
            return importlib.import_module(".".join(parts))
        module = loaded_from(str(path)) or sys.modules.get(path.stem)
        if module is not None and os.path.realpath(
            vars(module).get("__file__") or ""
        ) == os.path.realpath(path):
            sys.modules.setdefault(path.stem, module)
            return module
        # Import by path, since a folder or a built-in module may have the same name.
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

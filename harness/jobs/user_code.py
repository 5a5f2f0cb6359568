"""Functions in users' own files, named as `my_file.py:function`, and those sent as pickles."""

import importlib
import pickle
import posixpath
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache, partial
from importlib.util import module_from_spec, spec_from_file_location
from itertools import accumulate
from pathlib import Path
from types import MappingProxyType, ModuleType
from typing import Any

from harness.jobs.sources import imported_modules, installed_code, module_file, project_fingerprint
from harness.jobs.specs import Attachments, Files, digest
from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.text import read_bytes

_OUR_PACKAGES = ("baselines", "generators", "harness")
# How the name of a pickled function starts. Its file has the same name.
PICKLED = "python:"
_modules: dict[str, ModuleType] = {}
_pickled = ContextVar[Mapping[str, Files]]("pickled", default=MappingProxyType({}))


@contextmanager
def offering(pickled: Mapping[str, Files]) -> Iterator[None]:
    """Inside the block, these functions can be named."""
    token = _pickled.set(pickled)
    try:
        yield
    finally:
        _pickled.reset(token)


def is_pickled(reference: str) -> bool:
    return reference.startswith(PICKLED) and ".py:" not in reference


def is_reference(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def attach(reference: str, folder: Path) -> dict[str, bytes]:
    """The named file, and the modules beside it that it imports."""
    if is_pickled(reference):
        if reference not in _pickled.get():
            raise InputError(
                f"{reference} is a function that was given to run_suite; give it again"
            )
        return dict(_pickled.get()[reference])
    name = _split(reference)[0]
    return with_neighbours([folder / name], (folder / name).parent, posixpath.dirname(name))


def with_neighbours(paths: list[Path], root: Path, prefix: str) -> Files:
    """These files, and those under `root` that they import, named from `prefix` on."""
    files: Files = {}
    waiting = list(paths)
    while waiting:
        path = waiting.pop()
        inner = path.relative_to(root)
        key = posixpath.join(prefix, inner.as_posix())
        if key not in files:
            files[key] = read_bytes(path)
            try:
                modules = list(imported_modules(files[key], ".".join(inner.parts[:-1])))
            except (SyntaxError, ValueError) as error:
                raise InputError(f"{key}: not valid Python: {error}") from None
            parents = (
                p for module in modules for p in accumulate(module.split("."), "{}.{}".format)
            )
            waiting += filter(None, (module_file(root, module) for module in parents))
    return files


def fingerprint(attachments: Attachments, *project_modules: str) -> str:
    """Of the attached files and of the project's code that they or these modules use."""
    sources = [content for name, content in attachments.files.items() if name.endswith(".py")]
    used = [module for source in sources for module in imported_modules(source)]
    if any(map(is_pickled, attachments.files)):
        # A pickle does not tell which of our modules it uses.
        return digest(attachments.files, installed_code())
    return digest(attachments.files, project_fingerprint([*project_modules, *used]))


def load(reference: str, attachments: Attachments) -> Callable[..., Any]:
    """Run the attached source, not the file on disk, which may have changed or not be there."""
    if is_pickled(reference):
        return _unpickled(reference, attachments)
    name, function = _split(reference)
    identity = digest(name, attachments.files)
    if identity not in _modules:
        _modules[identity] = _execute(name, attachments, identity)
    members = vars(_modules[identity])
    if not callable(members.get(function)):
        own = [k for k, v in members.items() if getattr(v, "__module__", 0) == members["__name__"]]
        raise unknown(f"function in {name}:", function, own)
    return members[function]  # type: ignore[no-any-return]


def dependencies(reference: str, attachments: Attachments) -> tuple[list[str], Path]:
    """What a loaded file lists as `DEPENDS_ON`, and the folder that those names start from."""
    if is_pickled(reference):
        return [], Path(attachments.folder)
    name = _split(reference)[0]
    listed = getattr(_modules[digest(name, attachments.files)], "DEPENDS_ON", [])
    listed = [listed] if isinstance(listed, str | Path) else listed
    return [str(entry) for entry in listed], Path(attachments.folder, name).parent


def clash_hint(error: BaseException) -> str:
    named = [
        name for name in _OUR_PACKAGES if f"'{name}'" in str(error) or f"'{name}." in str(error)
    ]
    if not (named and isinstance(error, ImportError | AttributeError)):
        return ""
    return (
        f". stochmatroid has a package called {named[0]} too; to get your own, keep it beside this "
        "file and import it at the top, or rename it"
    )


def _split(reference: str) -> tuple[str, str]:
    name, _, function = (part.strip() for part in reference.rpartition(":"))
    if not name.endswith(".py") or not function:
        raise InputError(f"{reference!r} must have the form my_file.py:function")
    return name.replace("\\", "/"), function


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="stochmatroid-")


def _unpickled(reference: str, attachments: Attachments) -> Callable[..., Any]:
    """Anew for each run, so that no run sees what another did to a captured value."""
    if len(attachments.files) > 1:
        _offer_neighbours(reference, attachments, digest(attachments.files))
    try:
        return pickle.loads(attachments.files[reference])
    except Exception as error:
        raise InputError(f"{reference} cannot be loaded: {type(error).__name__}: {error}") from None


def _execute(name: str, attachments: Attachments, identity: str) -> ModuleType:
    module = ModuleType(f"stochmatroid_user_{identity}")
    module.__file__ = str(Path(attachments.folder, name))
    sys.modules[module.__name__] = module
    if len(attachments.files) > 1:
        _offer_neighbours(name, attachments, identity)
    try:
        source, alone = attachments.files[name], len(attachments.files) == 1
        with nullcontext() if alone else _namesakes_in(Path(_scratch().name, identity), source):
            exec(compile(source, module.__file__, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}{clash_hint(error)}"
        raise InputError(f"{name} failed on import: {cause}") from None
    return module


@contextmanager
def _namesakes_in(folder: Path, source: bytes) -> Iterator[None]:
    """Inside the block, a user's `baselines` or `generators` is theirs. What it lacks is ours."""
    theirs = {name: path for name in _OUR_PACKAGES if (path := module_file(folder, name))}
    ours = {name: sys.modules[name] for name in theirs}
    try:
        for name, path in theirs.items():
            # A file that is itself called baselines.py can only mean ours.
            if path.read_bytes() != source and (spec := spec_from_file_location(name, path)):
                sys.modules[name] = module = module_from_spec(spec)
                vars(module)["__getattr__"] = partial(_public, ours[name])
                exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
        yield
    finally:
        sys.modules.update(ours)


def _public(package: ModuleType, name: str) -> Any:
    if name not in package.__all__:
        raise AttributeError(f"module {package.__name__!r} has no attribute {name!r}")
    return getattr(package, name)


def _offer_neighbours(name: str, attachments: Attachments, identity: str) -> None:
    scratch, prefix = _scratch().name, posixpath.join(posixpath.dirname(name), "")
    for key, content in attachments.files.items():
        if key.startswith(prefix) and ".." not in (inner := Path(key.removeprefix(prefix))).parts:
            path = Path(scratch, identity, *inner.parts[inner.is_absolute() :])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    # Another file's neighbours may have had the same names.
    for loaded, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(scratch):
            del sys.modules[loaded]
    # Ours are loaded first, so that a namesake cannot stand in for them later.
    for package in _OUR_PACKAGES:
        if module_file(Path(scratch, identity), package):
            importlib.import_module(package)
    sys.path[:] = dict.fromkeys([str(Path(scratch, identity)), *sys.path])
    importlib.invalidate_caches()

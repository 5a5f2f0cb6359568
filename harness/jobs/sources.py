"""Digests of the project's own source files, which invalidate results when the code changes."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from harness.jobs.specs import digest

PROJECT = Path(__file__).parents[2]
PACKAGES = ("stochmatroid", "baselines", "generators", "harness")


def _imported_modules(source: bytes) -> Iterator[str]:
    """Yield every dotted name that an import statement in the source might refer to."""
    pending: list[ast.AST] = [ast.parse(source)]
    while pending:
        node = pending.pop()
        # Skip expressions, which make up most of a file and cannot contain an import statement.
        pending += [
            child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)
        ]
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield str(node.module)
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_file(root: Path, module: str) -> Path | None:
    """Return the source file of a dotted module name under `root`, or None if there is none."""
    base = root.joinpath(*module.split("."))
    candidates = (base / "__init__.py", base.parent / f"{base.name}.py")
    return next((path for path in candidates if module and path.is_file()), None)


@cache
def project_fingerprint(*modules: str) -> str:
    """Return a digest of these project modules and of all project modules that they import."""
    found: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in found and (entry := _project_module(module)):
            found[module], imports = entry
            pending += imports
    return digest(found)


@cache
def installed_code() -> str:
    """Return a digest of all project source, to check that a worker has the runner's version."""
    paths = sorted(path for package in PACKAGES for path in (PROJECT / package).rglob("*.py"))
    return digest([path.read_bytes().replace(b"\r\n", b"\n") for path in paths])


@cache
def _project_module(module: str) -> tuple[str, list[str]] | None:
    path = module_file(PROJECT, module) if module.split(".")[0] in PACKAGES else None
    if path is None:
        return None
    source = path.read_bytes().replace(b"\r\n", b"\n")
    return digest(source), list(_imported_modules(source))

"""The entry point of the command line and its workers, which protects the package imports.

Research folders often contain a `baselines.py` or `generators.py`. If such a folder is on
`sys.path`, its modules could shadow stochmatroid's packages, so it is moved to the end of the path.
"""

import runpy
import sys
from importlib.machinery import PathFinder
from pathlib import Path

_ROOT = Path(__file__).resolve().parent
# For each package, a file that distinguishes it from another package of the same name.
_PACKAGES = {"harness": "cli.py", "baselines": "greedy_ls.py", "generators": "blueprint.py"}


def _shadows_a_package(entry: str) -> bool:
    specs = (PathFinder.find_spec(name, [entry or "."]) for name in _PACKAGES)
    return Path(entry).resolve() != _ROOT and any(spec and spec.origin for spec in specs)


def _prioritise_packages() -> None:
    sys.path.sort(key=_shadows_a_package)
    for name, marker_file in _PACKAGES.items():
        if not (_ROOT / name / marker_file).is_file():
            sys.exit(
                f"error: another package called {name!r} has replaced stochmatroid's in {_ROOT}; "
                "install stochmatroid in a separate virtual environment"
            )


def main() -> None:
    _prioritise_packages()
    from harness.cli import main as run_command

    run_command()


if __name__ == "__main__":
    _prioritise_packages()
    runpy.run_module(sys.argv.pop(1), run_name="__main__")

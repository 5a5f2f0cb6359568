"""Locations of the suites and published results that are distributed with the package."""

from pathlib import Path

_HARNESS = Path(__file__).parent
# These folders are inside the package in a wheel, and beside it in a checkout.
_HOME = _HARNESS / "shipped" if (_HARNESS / "shipped").is_dir() else _HARNESS.parent
EXPERIMENTS = _HOME / "experiments"
PUBLISHED = _HOME / "results" / "published"


def suites() -> dict[str, Path]:
    """Return the path of each built-in suite, by name."""
    return {path.stem: path for path in sorted(EXPERIMENTS.glob("*.toml"))}

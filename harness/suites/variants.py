"""From an entry in a list of algorithms to its variants, one for each choice of its options."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec
from harness.suites import algorithm_specs
from harness.suites.grids import grid, grid_size
from harness.suites.schema import AlgorithmEntry, as_list
from harness.user_code import pickling, programs
from stochmatroid.errors import InputError
from stochmatroid.formats.text import inside
from stochmatroid.notes import note


class Variant(NamedTuple):
    algorithm: AlgorithmSpec
    entry: AlgorithmEntry
    # How often it runs on each instance.
    repeats: int


def most_runs(entry: AlgorithmEntry) -> int:
    """Return how many runs an entry makes on one instance, without checking it."""
    return (grid_size(entry.options) if entry.name else 1) * _repeats(entry)


def variants_of_entry(entry: AlgorithmEntry, folder: Path) -> list[Variant]:
    options = entry.options
    if "repeats" not in options:
        return [Variant(spec, entry, 1) for spec in _specs(entry, options, folder)]
    with inside(_place(entry)):
        is_its_own = algorithm_specs.takes_option(entry.name, options, folder, "repeats")
    if is_its_own:
        specs = _specs(entry, options, folder)
        note(f"{specs[0].label} takes repeats as an option of its own, so it is run once")
        return [Variant(spec, entry, 1) for spec in specs]
    if options.pop("repeats") != _repeats(entry):
        raise InputError("repeats must be one whole number, of at least 1")
    return [Variant(spec, entry, _repeats(entry)) for spec in _specs(entry, options, folder)]


def _specs(entry: AlgorithmEntry, options: dict[str, Any], folder: Path) -> list[AlgorithmSpec]:
    name = entry.name or programs.METHOD
    axes = dict(options)
    if entry.name is None:
        if programs.METHOD not in axes:
            raise InputError("an algorithm needs a name, or a command")
        # A command is a list of words, and no axis.
        axes[name] = [axes[name]]
    swept = [key for key in axes if len(as_list(axes[key])) > 1]
    specs = []
    for point in grid(axes):
        label = _label(entry, point, swept)
        with inside(_place(entry)):
            spec = algorithm_specs.specify(name, point, folder, label, entry.depends_on or ())
        specs.append(replace(spec, variant={key: point[key] for key in swept}))
    return specs


def _label(entry: AlgorithmEntry, options: dict[str, Any], swept: list[str]) -> str | None:
    """Return a variant's label, or None if it goes by its name and options."""
    if entry.label is not None:
        return algorithm_specs.with_options(entry.label, {key: options[key] for key in swept})
    if entry.name and pickling.is_pickled(entry.name):
        # A function goes by its own name, unless that is one of ours.
        function = entry.name.removeprefix(pickling.PICKLED)
        return algorithm_specs.with_options(
            entry.name if function in BUILT_IN else function, options
        )
    return None


def _place(entry: AlgorithmEntry) -> str:
    return f"algorithm {entry.name or entry.label or programs.METHOD}"


def _repeats(entry: AlgorithmEntry) -> int:
    """Return an entry's `repeats`, or 1 if it has none that is a count."""
    given = entry.options.get("repeats")
    return given if type(given) is int and given > 0 else 1

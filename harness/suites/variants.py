"""Expansion of an algorithm entry into variants, one for each combination of its options."""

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
from stochmatroid.formats.text import prefix_errors
from stochmatroid.notes import warn_input


class Variant(NamedTuple):
    """An algorithm with fixed options, and the entry that defined it."""

    algorithm: AlgorithmSpec
    entry: AlgorithmEntry
    # The number of repetitions on each instance.
    repeats: int


def max_runs(entry: AlgorithmEntry) -> int:
    """Return an upper bound on an entry's runs per instance, without importing its code."""
    return (grid_size(entry.options) if entry.name else 1) * _repeats(entry)


def variants_of_entry(entry: AlgorithmEntry, folder: Path) -> list[Variant]:
    """Validate an entry, and return its variants."""
    options = entry.options
    if "repeats" not in options:
        return [Variant(spec, entry, 1) for spec in _variant_specs(entry, options, folder)]
    with prefix_errors(_location(entry)):
        is_algorithm_option = algorithm_specs.takes_option(entry.name, options, folder, "repeats")
    if is_algorithm_option:
        specs = _variant_specs(entry, options, folder)
        warn_input(
            f"{specs[0].label} takes repeats as an option of its own, so it is run only once"
        )
        return [Variant(spec, entry, 1) for spec in specs]
    if options.pop("repeats") != _repeats(entry):
        raise InputError("repeats must be a single integer of at least 1")
    return [
        Variant(spec, entry, _repeats(entry)) for spec in _variant_specs(entry, options, folder)
    ]


def _variant_specs(
    entry: AlgorithmEntry, options: dict[str, Any], folder: Path
) -> list[AlgorithmSpec]:
    name = entry.name or programs.METHOD
    axes = dict(options)
    if entry.name is None:
        if programs.METHOD not in axes:
            raise InputError("an algorithm needs a name or a command")
        # A command is a list of words, which must not be treated as an axis.
        axes[name] = [axes[name]]
    swept = [key for key in axes if len(as_list(axes[key])) > 1]
    specs = []
    for point in grid(axes):
        label = _label(entry, point, swept)
        with prefix_errors(_location(entry)):
            spec = algorithm_specs.specify(name, point, folder, label, entry.depends_on or ())
        specs.append(replace(spec, variant={key: point[key] for key in swept}))
    return specs


def _label(entry: AlgorithmEntry, options: dict[str, Any], swept: list[str]) -> str | None:
    """Return a variant's label, or None for the default of its name and options."""
    if entry.label is not None:
        return algorithm_specs.label_with_options(entry.label, {key: options[key] for key in swept})
    if entry.name and pickling.is_pickled(entry.name):
        # A function is labelled by its name, unless a built-in algorithm has that name.
        function = entry.name.removeprefix(pickling.PICKLED_PREFIX)
        return algorithm_specs.label_with_options(
            entry.name if function in BUILT_IN else function, options
        )
    return None


def _location(entry: AlgorithmEntry) -> str:
    return f"algorithm {entry.name or entry.label or programs.METHOD}"


def _repeats(entry: AlgorithmEntry) -> int:
    """Return an entry's `repeats` if that is a positive integer, or else 1."""
    given = entry.options.get("repeats")
    return given if type(given) is int and given > 0 else 1

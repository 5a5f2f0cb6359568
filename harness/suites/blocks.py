"""The jobs of one block: each of its algorithms on each source, point of its grid and seed."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from harness.jobs.methods import applies, why_skipped
from harness.jobs.specs import AlgorithmSpec, InstanceSpec, Job, Limits
from harness.study_list import ASSIGNABLE
from harness.suites import instance_specs
from harness.suites.grids import grid, grid_size
from harness.suites.inheritance import Entry, Outline, Part
from harness.suites.schema import AlgorithmEntry, Block, as_list, refuse_unknown, validated
from harness.suites.variants import Variant, most_runs, variants_of_entry
from harness.user_code import loading
from stochmatroid.errors import InputError
from stochmatroid.notes import note

DEFAULT_ALGORITHMS = ["greedy", "milp"]
DEFAULT_TIME_LIMIT = 60.0
LEAST_SETUP_LIMIT = 30.0


class Expansion:
    """A checked block, which can count its jobs before it makes them.

    Files are looked for in `data`, the `added` algorithms join its own, and `seeds` replaces its
    number of seeds.
    """

    def __init__(
        self,
        outline: Outline,
        part: Part,
        data: Path | None,
        added: list[AlgorithmSpec],
        seeds: int | None,
    ) -> None:
        self._suite = outline.settings
        self._block = _checked_block(part)
        self._folder = part.folder
        self._data = data or part.folder
        self._added = added
        self._studies = sorted(name.strip().lower() for name in self._block.studies or [])
        refuse_unknown("study", self._studies, ASSIGNABLE)
        self._axes = _axes_of(self._block)
        self._seeds = self._chosen_seeds(seeds)
        # Pairs of a file and the pattern that found it, or of a shape and a cost model.
        self.sources = self._files() if self._block.files else _shapes_and_costs(self._block)
        self._entries = _entries_of(outline, part)

    def count(self) -> int:
        seeds = self._seeds if isinstance(self._seeds, int) else len(self._seeds)
        runs = sum(most_runs(entry) for entry, _ in self._entries) + len(self._added)
        return len(self.sources) * grid_size(self._axes) * seeds * runs

    def jobs(self) -> Iterator[Job]:
        variants = self._variants()
        for instance in self._instances():
            for variant in variants:
                yield from self._jobs_of(instance, variant)

    def _jobs_of(self, instance: InstanceSpec, variant: Variant) -> Iterator[Job]:
        algorithm = variant.algorithm
        if _is_beyond(variant.entry, instance):
            return
        if not applies(algorithm.method, instance.matroid, algorithm.options):
            note(why_skipped(algorithm.label))
            return
        for repeat in range(variant.repeats):
            homes = {instance.family: tuple(self._studies)}
            yield Job(instance, algorithm, self._limits(variant.entry), homes, repeat=repeat)

    def _variants(self) -> list[Variant]:
        variants = []
        for entry, folder in self._entries:
            variants += variants_of_entry(entry, folder)
        listed = {variant.algorithm.label: variant.algorithm.fingerprint for variant in variants}
        for spec in self._added:
            if spec.label not in listed:
                variants.append(Variant(spec, AlgorithmEntry(), repeats=1))
            elif listed[spec.label] != spec.fingerprint:
                raise InputError(f"another algorithm is labelled {spec.label!r}; rename yours")
        return variants

    def _instances(self) -> Iterator[InstanceSpec]:
        seeds = range(self._seeds) if isinstance(self._seeds, int) else self._seeds
        for source, parameters in product(self.sources, grid(self._axes)):
            for spec in self._specs(source, parameters, seeds):
                yield replace(spec, family=self._block.family or spec.family)

    def _specs(
        self, source: tuple[str, str], parameters: dict[str, Any], seeds: Sequence[int]
    ) -> list[InstanceSpec]:
        if self._block.files:
            name, pattern = source
            return instance_specs.from_file(name, pattern, parameters, seeds, self._data)
        shape, costs = source
        return instance_specs.generated(shape, costs or None, parameters, seeds, self._folder)

    def _chosen_seeds(self, asked: int | None) -> int | list[int]:
        block = self._block
        is_whole_file = block.files and self._axes.keys().isdisjoint({"sample", "test_scenarios"})
        # Seeds repeat a whole file only if its block asks: that would only reseed the algorithms.
        if is_whole_file and not block.seeds:
            return 1
        return asked or block.seeds or self._suite.seeds or 1

    def _limits(self, entry: AlgorithmEntry) -> Limits:
        block, suite = self._block, self._suite
        seconds = entry.time_limit or block.time_limit or suite.time_limit or DEFAULT_TIME_LIMIT
        setup = block.setup_limit or suite.setup_limit or max(seconds, LEAST_SETUP_LIMIT)
        return Limits(seconds, setup, block.memory_limit or suite.memory_limit)

    def _files(self) -> list[tuple[str, str]]:
        patterns = self._block.files or []
        return [(name, pattern) for pattern in patterns for name in self._matching(pattern)]

    def _matching(self, written: str) -> list[str]:
        pattern = str(Path(written.strip().replace("\\", "/")).expanduser())
        # A name may itself hold brackets.
        if (self._data / pattern).is_file():
            return [pattern]
        found = glob.glob(pattern, root_dir=self._data, recursive=True)
        names = sorted(name for name in found if (self._data / name).is_file())
        if not names and not self._block.optional:
            start = "the suite's folder" if self._data == self._folder else self._data
            raise InputError(f"no file matches {pattern!r}, starting from {start}")
        return names


def _checked_block(part: Part) -> Block:
    block = validated(Block, part.keys)
    sources = [source for source in (block.structure, block.generator, block.files) if source]
    if len(sources) != 1:
        others = f" (it has {', '.join(block.model_extra)})" if block.model_extra else ""
        raise InputError(f"set exactly one of structure, generator and files{others}")
    if block.costs and not block.structure:
        raise InputError("costs goes with structure; a generator or a file brings its own")
    return block


def _axes_of(block: Block) -> dict[str, Any]:
    axes = dict(block.model_extra or {})
    if not block.files:
        return axes
    # These options of a file are lists by nature, so only a list of lists is an axis.
    lists_by_nature = {"probabilities", "nodes", "scenarios", "ignore"}
    if "test_scenarios" in axes and "sample" not in axes:
        lists_by_nature.remove("scenarios")  # Here it is how many to train on.
    for key in lists_by_nature & axes.keys():
        if axes[key] and not isinstance(as_list(axes[key])[0], list):
            axes[key] = [axes[key]]
    return axes


def _shapes_and_costs(block: Block) -> list[tuple[str, str]]:
    """Return the pairs to generate from. A generator brings its own costs, and so has ""."""
    if block.structure:
        return list(product(map(_name, block.structure), map(_name, block.costs or ["uniform"])))
    return [(_name(generator), "") for generator in block.generator or []]


def _entries_of(outline: Outline, part: Part) -> list[tuple[AlgorithmEntry, Path]]:
    """Return a block's algorithms, each with the folder that its paths start from."""
    usual = [Entry(name, part.folder) for name in DEFAULT_ALGORITHMS]
    entries = outline.written_out(part.algorithms or outline.algorithms or usual)
    return [(_checked_entry(entry.written), entry.folder) for entry in entries]


def _checked_entry(written: str | dict[str, Any]) -> AlgorithmEntry:
    return validated(AlgorithmEntry, {"name": written} if isinstance(written, str) else written)


def _is_beyond(entry: AlgorithmEntry, instance: InstanceSpec) -> bool:
    """Return whether some parameter of the instance is above the entry's `up_to`."""
    values = instance.values
    refuse_unknown("parameter in up_to", entry.up_to, values)
    if not all(isinstance(values[name], int | float) for name in entry.up_to):
        raise InputError("up_to can only name parameters that are numbers")
    return any(values[name] > most for name, most in entry.up_to.items())


def _name(written: str) -> str:
    return written.strip() if loading.is_reference(written) else written.strip().lower()

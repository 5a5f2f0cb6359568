"""Expansion of a block into jobs: one per algorithm, source, grid point, seed and repetition."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from harness.jobs.methods import applies, skip_warning
from harness.jobs.specs import AlgorithmSpec, InstanceSpec, Job, Limits
from harness.study_list import ASSIGNABLE
from harness.suites import instance_specs
from harness.suites.grids import grid, grid_size
from harness.suites.inheritance import RawBlock, RawEntry, ResolvedSuite
from harness.suites.schema import AlgorithmEntry, Block, as_list, reject_unknown, validate_table
from harness.suites.variants import Variant, max_runs, variants_of_entry
from harness.user_code import loading
from stochmatroid.errors import InputError
from stochmatroid.notes import warn_input

DEFAULT_ALGORITHMS = ["greedy", "milp"]
DEFAULT_TIME_LIMIT = 60.0
MIN_SETUP_LIMIT = 30.0


class BlockExpansion:
    """A validated block, whose jobs can be counted before they are created.

    Instance files are looked up in `data`, the `added` algorithms run beside the block's own, and
    `seeds` overrides its number of seeds.
    """

    def __init__(
        self,
        resolved: ResolvedSuite,
        raw_block: RawBlock,
        data: Path | None,
        added: list[AlgorithmSpec],
        seeds: int | None,
    ) -> None:
        self._suite = resolved.settings
        self._block = _validate_block(raw_block)
        self._folder = raw_block.folder
        self._data = data or raw_block.folder
        self._added = added
        self._studies = sorted(name.strip().lower() for name in self._block.studies or [])
        reject_unknown("study", self._studies, ASSIGNABLE)
        self._axes = _axes_of(self._block)
        self._seeds = self._select_seeds(seeds)
        # Each source is a file with the pattern that matched it, or a shape with a cost model.
        self.sources = self._files() if self._block.files else _shapes_and_costs(self._block)
        self._entries = _entries_of(resolved, raw_block)

    def count(self) -> int:
        """Return an upper bound on the number of jobs, without creating them."""
        seeds = self._seeds if isinstance(self._seeds, int) else len(self._seeds)
        runs = sum(max_runs(entry) for entry, _ in self._entries) + len(self._added)
        return len(self.sources) * grid_size(self._axes) * seeds * runs

    def jobs(self) -> Iterator[Job]:
        variants = self._variants()
        for instance in self._instances():
            for variant in variants:
                yield from self._jobs_of(instance, variant)

    def _jobs_of(self, instance: InstanceSpec, variant: Variant) -> Iterator[Job]:
        algorithm = variant.algorithm
        if _exceeds_up_to(variant.entry, instance):
            return
        if not applies(algorithm.method, instance.matroid, algorithm.options):
            warn_input(skip_warning(algorithm.label))
            return
        for repeat in range(variant.repeats):
            studies_by_family = {instance.family: tuple(self._studies)}
            yield Job(
                instance, algorithm, self._limits(variant.entry), studies_by_family, repeat=repeat
            )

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
        return instance_specs.from_generator(shape, costs or None, parameters, seeds, self._folder)

    def _select_seeds(self, requested: int | None) -> int | list[int]:
        block = self._block
        is_unsampled_file = block.files and self._axes.keys().isdisjoint(
            {"sample", "test_scenarios"}
        )
        # Without sampling, seeds only affect the algorithms, so a file is repeated only if its own
        # block sets them.
        if is_unsampled_file and not block.seeds:
            return 1
        return requested or block.seeds or self._suite.seeds or 1

    def _limits(self, entry: AlgorithmEntry) -> Limits:
        block, suite = self._block, self._suite
        seconds = entry.time_limit or block.time_limit or suite.time_limit or DEFAULT_TIME_LIMIT
        setup = block.setup_limit or suite.setup_limit or max(seconds, MIN_SETUP_LIMIT)
        return Limits(seconds, setup, block.memory_limit or suite.memory_limit)

    def _files(self) -> list[tuple[str, str]]:
        patterns = self._block.files or []
        return [(name, pattern) for pattern in patterns for name in self._matching_files(pattern)]

    def _matching_files(self, raw: str) -> list[str]:
        pattern = str(Path(raw.strip().replace("\\", "/")).expanduser())
        # A file name may contain brackets, so try it literally before using it as a pattern.
        if (self._data / pattern).is_file():
            return [pattern]
        found = glob.glob(pattern, root_dir=self._data, recursive=True)
        names = sorted(name for name in found if (self._data / name).is_file())
        if not names and not self._block.optional:
            start = "the suite's folder" if self._data == self._folder else self._data
            raise InputError(f"no file matches {pattern!r}, relative to {start}")
        return names


def _validate_block(raw_block: RawBlock) -> Block:
    block = validate_table(Block, raw_block.keys)
    sources = [source for source in (block.structure, block.generator, block.files) if source]
    if len(sources) != 1:
        others = f" (it has {', '.join(block.model_extra)})" if block.model_extra else ""
        raise InputError(f"set exactly one of structure, generator and files{others}")
    if block.costs and not block.structure:
        raise InputError("costs requires structure; a generator or a file defines its own costs")
    return block


def _axes_of(block: Block) -> dict[str, Any]:
    """Return a block's parameters, in which each list is an axis of the grid."""
    axes = dict(block.model_extra or {})
    if not block.files:
        return axes
    # These file options take a list as a single value, so only a list of lists is an axis.
    list_options = {"probabilities", "nodes", "scenarios", "ignore"}
    if "test_scenarios" in axes and "sample" not in axes:
        list_options.remove("scenarios")  # Here it is the number of training scenarios.
    for key in list_options & axes.keys():
        if axes[key] and not isinstance(as_list(axes[key])[0], list):
            axes[key] = [axes[key]]
    return axes


def _shapes_and_costs(block: Block) -> list[tuple[str, str]]:
    """Return the pairs of a shape and a cost model, which is empty for a generator."""
    if block.structure:
        return list(
            product(
                map(_normalise_name, block.structure),
                map(_normalise_name, block.costs or ["uniform"]),
            )
        )
    return [(_normalise_name(generator), "") for generator in block.generator or []]


def _entries_of(resolved: ResolvedSuite, raw_block: RawBlock) -> list[tuple[AlgorithmEntry, Path]]:
    """Return a block's algorithms, each with the folder to which its paths are relative."""
    defaults = [RawEntry(name, raw_block.folder) for name in DEFAULT_ALGORITHMS]
    entries = resolved.expand_lists(raw_block.algorithms or resolved.algorithms or defaults)
    return [(_validate_entry(entry.value), entry.folder) for entry in entries]


def _validate_entry(raw: str | dict[str, Any]) -> AlgorithmEntry:
    return validate_table(AlgorithmEntry, {"name": raw} if isinstance(raw, str) else raw)


def _exceeds_up_to(entry: AlgorithmEntry, instance: InstanceSpec) -> bool:
    """Return whether a parameter of the instance exceeds the entry's `up_to`."""
    values = instance.values
    reject_unknown("parameter in up_to", entry.up_to, values)
    if not all(isinstance(values[name], int | float) for name in entry.up_to):
        raise InputError("up_to accepts only numeric parameters")
    return any(values[name] > maximum for name, maximum in entry.up_to.items())


def _normalise_name(raw: str) -> str:
    return raw.strip() if loading.is_reference(raw) else raw.strip().lower()

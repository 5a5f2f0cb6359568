"""Grids x seeds x algorithms. Everything is checked here, before any work starts."""

import glob
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from harness.jobs.methods import BUILT_IN, applies
from harness.jobs.specs import AlgorithmSpec, InstanceSpec, Job, Limits, Row
from harness.jobs.subject import subject_among, variants_of
from harness.running import pool
from harness.studies import ASSIGNABLE, OUTPUTS
from harness.suites import algorithm_specs, instance_specs
from harness.suites.inheritance import Entry, Outline, Part, outline_of
from harness.suites.schema import (
    AlgorithmEntry,
    Block,
    as_list,
    refuse_unknown,
    validated,
)
from harness.suites.selection import blocks_matching, instance_matches
from harness.user_code import loading, pickling, programs
from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.text import inside
from stochmatroid.limits import check_size
from stochmatroid.notes import note

DEFAULT_ALGORITHMS = ["greedy", "milp"]
DEFAULT_TIME_LIMIT = 60.0
LEAST_SETUP_LIMIT = 30.0


@dataclass(frozen=True)
class Suite:
    name: str
    description: str
    jobs: list[Job]
    # The jobs by the names of their blocks, several of which may share one.
    blocks: dict[str, list[Job]]
    omit: list[str]


@pool.asking()
def load_suite(
    source: str | Mapping[str, Any],
    added: Sequence[str] = (),
    subject: str | None = None,
    data: Path | None = None,
    only: Sequence[str] = (),
    seeds: int | None = None,
) -> Suite:
    """Read and check a suite: a shipped one's name, a TOML file's path, or such a file's content.

    The `added` algorithms run in every block, and `files` are looked for in `data`. `only` and
    `seeds` are the options of `run`.
    """
    outline = outline_of(source)
    if data is not None and not data.is_dir():
        raise InputError(f"{data} is not a folder")
    extra = algorithm_specs.added_algorithms(added)
    with inside(source if isinstance(source, str) else "the suite"):
        blocks = _chosen_jobs(outline, only, data and data.absolute(), extra, seeds)
        merged: dict[Row, Job] = {}
        for name, jobs in blocks.items():
            with inside(outline.parts[name].place):
                for job in jobs:
                    _merge(merged, job)
        if not merged:
            raise InputError("no algorithm applies to any instance: drs works on graphs only")
        # The suite's subject may not run in the chosen part.
        jobs = _with_subject(list(merged.values()), outline, subject, extra, is_part=bool(only))
        refuse_unknown("figure", [name for name in outline.omit if name[:6] != "sweep-"], OUTPUTS)
    return Suite(outline.name, outline.description, jobs, blocks, outline.omit)


@pool.asking()
def with_the_rest(
    part: Suite,
    source: str | Mapping[str, Any],
    added: Sequence[str],
    subject: str | None,
    data: Path | None,
    most_seeds: int | None,
) -> list[Job]:
    """Return the jobs of a whole suite, of which `part` was loaded from the same arguments.

    Each block has its own seeds and those below `most_seeds`. The part may run though another
    block is broken, so that only gets a note.
    """
    outline = outline_of(source)
    extra = algorithm_specs.added_algorithms(added)
    merged: dict[Row, Job] = {}
    for name, block in outline.parts.items():
        try:
            for seeds in dict.fromkeys([None, most_seeds]):
                for job in _Expansion(
                    outline, block, data and data.absolute(), extra, seeds
                ).jobs():
                    _merge(merged, job)
        except InputError as error:
            note(f"runs.csv may lack rows of {name}, which stay in the store: {error}")
    for job in part.jobs:
        if job.row not in merged or merged[job.row].key != job.key:
            merged[job.row] = job
    return _with_subject(list(merged.values()), outline, subject, extra, is_part=True)


def _with_subject(
    jobs: list[Job],
    outline: Outline,
    chosen: str | None,
    added: list[AlgorithmSpec],
    is_part: bool,
) -> list[Job]:
    """Mark the jobs of the algorithm that the report is about."""
    labels = {job.algorithm.label: job.algorithm.method for job in jobs}
    is_present = not is_part or any(label.startswith(outline.subject or "") for label in labels)
    named = chosen or (outline.subject if is_present else None)
    named = named or next((spec.label for spec in added), None)
    about = subject_among(labels, named)
    # Unless one variant was named, the report chooses among them.
    # A report about plain `greedy` stays about it, however well a variant does.
    subjects = [about] if about == named or about in BUILT_IN else variants_of(about, labels)
    return [replace(job, is_subject=job.algorithm.label in subjects) for job in jobs]


def _chosen_jobs(
    outline: Outline,
    only: Sequence[str],
    data: Path | None,
    added: list[AlgorithmSpec],
    seeds: int | None,
) -> dict[str, list[Job]]:
    """Return each block's jobs. A pattern that names no block picks instances from all of them."""
    named = {pattern: blocks_matching(pattern, outline.parts) for pattern in only}
    whole = {name for names in named.values() for name in names} if only else set(outline.parts)
    patterns = [pattern for pattern in only if not named[pattern]]
    if not outline.parts:
        raise InputError("every block is dropped, so there is nothing to run")
    expansions = {}
    for name, part in outline.parts.items():
        if name in whole or patterns:
            with inside(part.place):
                expansions[name] = _Expansion(outline, part, data, added, seeds)
    check_size("jobs", sum(expansion.count() for expansion in expansions.values()))
    if not any(expansion.sources for expansion in expansions.values()):
        raise InputError("no instance file was found; name the folder that has them with --data")
    blocks: dict[str, list[Job]] = {}
    unused = set(patterns)
    for name, expansion in expansions.items():
        with inside(outline.parts[name].place):
            for job in expansion.jobs():
                fitting = {p for p in patterns if instance_matches(p, job.instance)}
                unused -= fitting
                if name in whole or fitting:
                    blocks.setdefault(name, []).append(job)
    if unused:
        raise unknown("block or instance", min(unused), outline.parts)
    return blocks


class _Expansion:
    def __init__(
        self,
        outline: Outline,
        part: Part,
        data: Path | None,
        added: list[AlgorithmSpec],
        seeds: int | None,
    ) -> None:
        suite, block, folder = outline.settings, validated(Block, part.keys), part.folder
        if (
            sum(source is not None for source in (block.structure, block.generator, block.files))
            != 1
        ):
            others = f" (it has {', '.join(block.model_extra)})" if block.model_extra else ""
            raise InputError(f"set exactly one of structure, generator and files{others}")
        if block.costs and not block.structure:
            raise InputError("costs goes with structure; a generator or a file brings its own")
        self.suite, self.block, self.folder = suite, block, folder
        self.data, self.added = data or folder, added
        self.studies = [name.strip().lower() for name in block.studies or []]
        refuse_unknown("study", self.studies, ASSIGNABLE)
        # Seeds repeat a whole file only if its block asks: that would only reseed the algorithms.
        self.axes = dict(block.model_extra or {})
        fixed = block.files and not {"sample", "test_scenarios"} & self.axes.keys()
        self.seeds = 1 if fixed and not block.seeds else seeds or block.seeds or suite.seeds or 1
        if block.files:
            self.sources = [
                (name, pattern) for pattern in block.files for name in self._glob(pattern)
            ]
            # These are lists by nature, so only a list of lists is an axis.
            for key in ("probabilities", "nodes", "scenarios", "ignore"):
                counts = (
                    key == "scenarios"
                    and "test_scenarios" in self.axes
                    and "sample" not in self.axes
                )
                if not counts and not isinstance(as_list(self.axes.get(key) or [[]])[0], list):
                    self.axes[key] = [self.axes[key]]
        else:
            costs = [_name(name) for name in block.costs or ["uniform" if block.structure else ""]]
            self.sources = list(
                product(map(_name, block.structure or block.generator or []), costs)
            )
        usual = [Entry(name, folder) for name in DEFAULT_ALGORITHMS]
        self.entries = [
            (_checked_entry(entry.written), entry.folder)
            for entry in outline.written_out(part.algorithms or outline.algorithms or usual)
        ]

    def count(self) -> int:
        seeds = self.seeds if isinstance(self.seeds, int) else len(self.seeds)
        variants = sum(
            (_grid_size(entry.options) if entry.name else 1) * _repeats(entry)
            for entry, _ in self.entries
        )
        variants += len(self.added)
        return len(self.sources) * _grid_size(self.axes) * seeds * variants

    def jobs(self) -> Iterator[Job]:
        runs = [
            (spec, entry, repeat)
            for entry, folder in self.entries
            for spec, repeats in self._variants(entry, folder)
            for repeat in range(repeats)
        ]
        listed = {spec.label: spec.fingerprint for spec, _, _ in runs}
        for spec in self.added:
            if spec.label not in listed:
                runs.append((spec, AlgorithmEntry(), 0))
            elif listed[spec.label] != spec.fingerprint:
                raise InputError(f"another algorithm is labelled {spec.label!r}; rename yours")
        for instance in self._instances():
            for algorithm, entry, repeat in runs:
                if _is_beyond(entry, instance):
                    continue
                limits = self._limits(entry)
                if applies(algorithm.method, instance.matroid, algorithm.options):
                    homes = {instance.family: tuple(sorted(self.studies))}
                    yield Job(instance, algorithm, limits, homes, repeat=repeat)
                else:
                    note(
                        f"{algorithm.label} works on graphs only, and is not run on other matroids "
                        'unless it has lp = "base"'
                    )

    def _instances(self) -> Iterator[InstanceSpec]:
        seeds = range(self.seeds) if isinstance(self.seeds, int) else self.seeds
        for (first, second), parameters in product(self.sources, _grid(self.axes)):
            if self.block.files:
                specs = instance_specs.from_file(first, second, parameters, seeds, self.data)
            else:
                specs = instance_specs.generated(
                    first, second or None, parameters, seeds, self.folder
                )
            yield from (replace(spec, family=self.block.family or spec.family) for spec in specs)

    def _variants(self, entry: AlgorithmEntry, folder: Path) -> list[tuple[AlgorithmSpec, int]]:
        """Return an entry's algorithms, each with its number of runs on an instance."""
        options = entry.options
        if "repeats" not in options:
            return [(spec, 1) for spec in self._specs(entry, options, folder)]
        with inside(f"algorithm {entry.name or entry.label or programs.METHOD}"):
            is_its_own = algorithm_specs.takes_option(entry.name, options, folder, "repeats")
        if is_its_own:
            specs = list(self._specs(entry, options, folder))
            note(f"{specs[0].label} takes repeats as an option of its own, so it is run once")
            return [(spec, 1) for spec in specs]
        if options.pop("repeats") != _repeats(entry):
            raise InputError("repeats must be one whole number, of at least 1")
        return [(spec, _repeats(entry)) for spec in self._specs(entry, options, folder)]

    def _specs(
        self, entry: AlgorithmEntry, options: dict[str, Any], folder: Path
    ) -> Iterator[AlgorithmSpec]:
        axes, name = dict(options), entry.name or programs.METHOD
        if entry.name is None:
            if programs.METHOD not in axes:
                raise InputError("an algorithm needs a name, or a command")
            axes[name] = [axes[name]]
        title, shown = entry.label, [key for key in axes if len(as_list(axes[key])) > 1]
        if title is None and pickling.is_pickled(name):
            function_name = name.removeprefix(pickling.PICKLED)
            title, shown = name if function_name in BUILT_IN else function_name, list(axes)
        swept = [key for key in axes if len(as_list(axes[key])) > 1]
        for options in _grid(axes):
            varied = [f"{key}={options[key]}" for key in shown]
            label = f"{title}({', '.join(varied)})" if title and varied else title
            with inside(f"algorithm {entry.name or entry.label or name}"):
                spec = algorithm_specs.specify(name, options, folder, label, entry.depends_on or ())
            yield replace(spec, variant={key: options[key] for key in swept})

    def _limits(self, entry: AlgorithmEntry) -> Limits:
        block, suite = self.block, self.suite
        seconds = entry.time_limit or block.time_limit or suite.time_limit or DEFAULT_TIME_LIMIT
        setup = block.setup_limit or suite.setup_limit or max(seconds, LEAST_SETUP_LIMIT)
        return Limits(seconds, setup, block.memory_limit or suite.memory_limit)

    def _glob(self, pattern: str) -> list[str]:
        pattern = str(Path(pattern.strip().replace("\\", "/")).expanduser())
        # A name may itself hold brackets.
        found = (
            [pattern]
            if (self.data / pattern).is_file()
            else glob.glob(pattern, root_dir=self.data, recursive=True)
        )
        names = sorted(name for name in found if (self.data / name).is_file())
        if not names and not self.block.optional:
            start = "the suite's folder" if self.data == self.folder else self.data
            raise InputError(f"no file matches {pattern!r}, starting from {start}")
        return names


def _checked_entry(written: str | dict[str, Any]) -> AlgorithmEntry:
    return validated(AlgorithmEntry, {"name": written} if isinstance(written, str) else written)


def _is_beyond(entry: AlgorithmEntry, instance: InstanceSpec) -> bool:
    """Return whether some parameter of the instance is above the entry's `up_to`."""
    values = instance.values
    refuse_unknown("parameter in up_to", entry.up_to, values)
    if not all(isinstance(values[name], int | float) for name in entry.up_to):
        raise InputError("up_to can only name parameters that are numbers")
    return any(values[name] > most for name, most in entry.up_to.items())


def _repeats(entry: AlgorithmEntry) -> int:
    """Return an entry's `repeats`, or 1 if it has none that is a count."""
    given = entry.options.get("repeats")
    return given if type(given) is int and given > 0 else 1


def _merge(jobs: dict[Row, Job], job: Job) -> None:
    """Add a job. A run that several blocks ask for happens once, and belongs to them all."""
    earlier = jobs.setdefault(job.row, job)
    if earlier.key != job.key:
        raise InputError(
            f"{job.algorithm.label} is to run twice on {job.instance.name}, with different "
            "options or time limits; give one of them a label of its own"
        )
    homes = dict(earlier.homes)
    for family, studies in job.homes.items():
        homes[family] = tuple(sorted({*homes.get(family, ()), *studies}))
    jobs[job.row] = replace(earlier, homes=homes)


def _name(written: str) -> str:
    return written.strip() if loading.is_reference(written) else written.strip().lower()


def _grid_size(axes: Mapping[str, Any]) -> int:
    for key, values in axes.items():
        if values == []:
            raise InputError(f"{key} is an empty list; give it at least one value")
    return math.prod(len(as_list(values)) for values in axes.values())


def _grid(axes: Mapping[str, Any]) -> Sequence[dict[str, Any]]:
    return [dict(zip(axes, point, strict=True)) for point in product(*map(as_list, axes.values()))]

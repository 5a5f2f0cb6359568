"""From a suite to its jobs. Everything is checked here, before any work starts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec, Job, Row
from harness.jobs.subject import subject_among, variants_of
from harness.running import pool
from harness.study_list import OUTPUTS
from harness.suites import algorithm_specs
from harness.suites.blocks import Expansion
from harness.suites.inheritance import Outline, Part, outline_of
from harness.suites.schema import (
    refuse_unknown,
)
from harness.suites.selection import blocks_matching, instance_matches
from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.text import inside
from stochmatroid.limits import check_size
from stochmatroid.notes import note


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
        expand = partial(
            Expansion, outline, data=data and data.absolute(), added=extra, seeds=seeds
        )
        blocks = _chosen_jobs(outline, only, expand)
        merged: dict[Row, Job] = {}
        for name, jobs in blocks.items():
            with inside(outline.parts[name].place):
                for job in jobs:
                    _merge(merged, job)
        if not merged:
            raise InputError("no algorithm applies to any instance: drs works on graphs only")
        # The suite's subject may not run in the chosen part.
        jobs = _with_subject(list(merged.values()), outline, subject, extra, is_part=bool(only))
        refuse_unknown(
            "figure", [name for name in outline.omit if not name.startswith("sweep-")], OUTPUTS
        )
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
                expansion = Expansion(outline, block, data and data.absolute(), extra, seeds)
                for job in expansion.jobs():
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
    of_suite = outline.subject
    if is_part and not any(label.startswith(of_suite or "") for label in labels):
        of_suite = None
    named = chosen or of_suite or (added[0].label if added else None)
    subjects = _subjects(labels, named)
    return [replace(job, is_subject=job.algorithm.label in subjects) for job in jobs]


def _subjects(labels: dict[str, str], named: str | None) -> list[str]:
    """Return the subject or, unless one was named, its variants, among which the report chooses."""
    about = subject_among(labels, named)
    # A report about plain `greedy` stays about it, however well a variant does.
    if about == named or about in BUILT_IN:
        return [about]
    return variants_of(about, labels)


def _chosen_jobs(
    outline: Outline, only: Sequence[str], expand: Callable[[Part], Expansion]
) -> dict[str, list[Job]]:
    """Return each block's jobs. A pattern that names no block picks instances from all of them."""
    if not outline.parts:
        raise InputError("every block is dropped, so there is nothing to run")
    named = {pattern: blocks_matching(pattern, outline.parts) for pattern in only}
    whole_blocks = set().union(*named.values()) if only else set(outline.parts)
    for_instances = [pattern for pattern in only if not named[pattern]]
    needed = [name for name in outline.parts if name in whole_blocks or for_instances]
    blocks: dict[str, list[Job]] = {}
    unused = set(for_instances)
    for name, jobs in _all_jobs(outline, needed, expand).items():
        for job in jobs:
            fitting = {p for p in for_instances if instance_matches(p, job.instance)}
            unused -= fitting
            if name in whole_blocks or fitting:
                blocks.setdefault(name, []).append(job)
    if unused:
        raise unknown("block or instance", min(unused), outline.parts)
    return blocks


def _all_jobs(
    outline: Outline, names: list[str], expand: Callable[[Part], Expansion]
) -> dict[str, list[Job]]:
    """Return the jobs of these blocks. They are counted first, since there may be far too many."""
    expansions = {}
    for name in names:
        with inside(outline.parts[name].place):
            expansions[name] = expand(outline.parts[name])
    check_size("jobs", sum(expansion.count() for expansion in expansions.values()))
    if not any(expansion.sources for expansion in expansions.values()):
        raise InputError("no instance file was found; name the folder that has them with --data")
    jobs = {}
    for name, expansion in expansions.items():
        with inside(outline.parts[name].place):
            jobs[name] = list(expansion.jobs())
    return jobs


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

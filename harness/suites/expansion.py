"""Expansion of a suite into jobs, with all validation done before any job runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec, Job, RunId
from harness.jobs.subject import choose_subject, variants_of
from harness.running import pool
from harness.study_list import OUTPUTS
from harness.suites import algorithm_specs
from harness.suites.blocks import BlockExpansion
from harness.suites.inheritance import RawBlock, ResolvedSuite, resolve_suite
from harness.suites.schema import (
    reject_unknown,
)
from harness.suites.selection import blocks_matching, instance_matches
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.formats.text import prefix_errors
from stochmatroid.limits import check_size
from stochmatroid.notes import warn_input


@dataclass(frozen=True)
class Suite:
    """A validated suite with its jobs."""

    name: str
    description: str
    jobs: list[Job]
    # The jobs of each block, by block name. A job may belong to several blocks.
    blocks: dict[str, list[Job]]
    omit: list[str]


@pool.shared_workers()
def load_suite(
    source: str | Mapping[str, Any],
    added: Sequence[str] = (),
    subject: str | None = None,
    data: Path | None = None,
    only: Sequence[str] = (),
    seeds: int | None = None,
) -> Suite:
    """Read and validate a suite, and expand it into jobs.

    `source` is the name of a shipped suite, the path of a TOML file, or the equivalent mapping. The
    `added` algorithms run in every block, and instance files are looked up in `data`. `only` and
    `seeds` are the options of `run`.
    """
    resolved = resolve_suite(source)
    if data is not None and not data.is_dir():
        raise InputError(f"{data} is not a folder")
    extra = algorithm_specs.added_algorithms(added)
    with prefix_errors(source if isinstance(source, str) else "the suite"):
        expand = partial(
            BlockExpansion, resolved, data=data and data.absolute(), added=extra, seeds=seeds
        )
        blocks = _select_jobs(resolved, only, expand)
        merged: dict[RunId, Job] = {}
        for name, jobs in blocks.items():
            with prefix_errors(resolved.blocks[name].location):
                for job in jobs:
                    _merge_job(merged, job)
        if not merged:
            raise InputError(
                "no algorithm applies to any instance: drs requires a graphic matroid, and up_to "
                "skips larger instances"
            )
        # The selected part may not include the suite's subject.
        jobs = _mark_subject(list(merged.values()), resolved, subject, extra, is_part=bool(only))
        reject_unknown(
            "figure", [name for name in resolved.omit if not name.startswith("sweep-")], OUTPUTS
        )
    return Suite(resolved.name, resolved.description, jobs, blocks, resolved.omit)


@pool.shared_workers()
def load_full_suite(
    part: Suite,
    source: str | Mapping[str, Any],
    added: Sequence[str],
    subject: str | None,
    data: Path | None,
    max_seeds: int | None,
) -> list[Job]:
    """Return the jobs of the full suite, given a `part` that was loaded with the same arguments.

    Each block gets its own seeds and those below `max_seeds`. An invalid block only causes a
    warning, since it does not prevent the part from running.
    """
    resolved = resolve_suite(source)
    extra = algorithm_specs.added_algorithms(added)
    merged: dict[RunId, Job] = {}
    for name, block in resolved.blocks.items():
        try:
            for seeds in dict.fromkeys([None, max_seeds]):
                expansion = BlockExpansion(resolved, block, data and data.absolute(), extra, seeds)
                for job in expansion.jobs():
                    _merge_job(merged, job)
        except InputError as error:
            warn_input(
                f"runs.csv may omit the results of {name}, which remain in the store: {error}"
            )
    for job in part.jobs:
        if job.run_id not in merged or merged[job.run_id].key != job.key:
            merged[job.run_id] = job
    return _mark_subject(list(merged.values()), resolved, subject, extra, is_part=True)


def _mark_subject(
    jobs: list[Job],
    resolved: ResolvedSuite,
    chosen: str | None,
    added: list[AlgorithmSpec],
    is_part: bool,
) -> list[Job]:
    """Return the jobs, with those of the report's subject marked."""
    labels = {job.algorithm.label: job.algorithm.method for job in jobs}
    suite_subject = resolved.subject
    if is_part and not any(label.startswith(suite_subject or "") for label in labels):
        suite_subject = None
    named = chosen or suite_subject or (added[0].label if added else None)
    subjects = _subject_labels(labels, named)
    return [replace(job, is_subject=job.algorithm.label in subjects) for job in jobs]


def _subject_labels(labels: dict[str, str], named: str | None) -> list[str]:
    """Return the subject, or all its variants if no single variant was named.

    The report then chooses among the variants.
    """
    subject = choose_subject(labels, named)
    # A built-in subject such as `greedy` is never replaced by a better variant.
    if subject == named or subject in BUILT_IN:
        return [subject]
    return variants_of(subject, labels)


def _select_jobs(
    resolved: ResolvedSuite, only: Sequence[str], expand: Callable[[RawBlock], BlockExpansion]
) -> dict[str, list[Job]]:
    """Return the selected jobs of each block.

    A pattern in `only` that matches no block selects instances from all blocks.
    """
    if not resolved.blocks:
        raise InputError("every block is dropped, so there is nothing to run")
    named = {pattern: blocks_matching(pattern, resolved.blocks) for pattern in only}
    selected_blocks = set().union(*named.values()) if only else set(resolved.blocks)
    instance_patterns = [pattern for pattern in only if not named[pattern]]
    needed = [name for name in resolved.blocks if name in selected_blocks or instance_patterns]
    blocks: dict[str, list[Job]] = {}
    unused = set(instance_patterns)
    for name, jobs in _expand_blocks(resolved, needed, expand).items():
        for job in jobs:
            matching = {p for p in instance_patterns if instance_matches(p, job.instance)}
            unused -= matching
            if name in selected_blocks or matching:
                blocks.setdefault(name, []).append(job)
    if unused:
        raise unknown_name_error("block or instance", min(unused), resolved.blocks)
    return blocks


def _expand_blocks(
    resolved: ResolvedSuite, names: list[str], expand: Callable[[RawBlock], BlockExpansion]
) -> dict[str, list[Job]]:
    """Return the jobs of these blocks, after checking that there are not too many."""
    expansions = {}
    for name in names:
        with prefix_errors(resolved.blocks[name].location):
            expansions[name] = expand(resolved.blocks[name])
    check_size("jobs", sum(expansion.count() for expansion in expansions.values()))
    if not any(expansion.sources for expansion in expansions.values()):
        raise InputError("no instance file was found; use --data to name the folder with the files")
    jobs = {}
    for name, expansion in expansions.items():
        with prefix_errors(resolved.blocks[name].location):
            jobs[name] = list(expansion.jobs())
    return jobs


def _merge_job(jobs: dict[RunId, Job], job: Job) -> None:
    """Add a job. A job that several blocks contain runs once, and belongs to all of them."""
    earlier = jobs.setdefault(job.run_id, job)
    if earlier.key != job.key:
        raise InputError(
            f"{job.algorithm.label} is listed twice for {job.instance.name}, with different "
            "options or time limits; give one of them a different label"
        )
    studies_by_family = dict(earlier.studies_by_family)
    for family, studies in job.studies_by_family.items():
        studies_by_family[family] = tuple(sorted({*studies_by_family.get(family, ()), *studies}))
    jobs[job.run_id] = replace(earlier, studies_by_family=studies_by_family)

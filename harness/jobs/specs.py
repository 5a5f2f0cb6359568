"""Self-contained descriptions of runs, so that workers need no shared file system."""

import hashlib
import json
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

Files = dict[str, bytes]
# Digests of a user's files, keyed by path relative to the suite's folder.
Sources = dict[str, str]
# The instance's name, the algorithm's label and the index of the repetition.
RunId = tuple[str, str, int]
# Every instance has these parameters, but they are stored only if they are set.
DEFAULT_PARAMETERS: dict[str, Any] = {"first_stage_scale": 1.0}


def digest(*parts: Any) -> str:
    """Return a digest of JSON values, which may also contain bytes."""
    text = json.dumps(parts, sort_keys=True, default=lambda raw: hashlib.sha256(raw).hexdigest())
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Attachments:
    """The contents of the files that a suite names, keyed by path relative to its folder."""

    files: Files = field(default_factory=dict)
    folder: str = "."
    # The modules that the attached code loads on import, and the dependencies that it declares.
    sources: Sources = field(default_factory=dict)
    # The runner's working folder, in which the attached code also runs.
    working_folder: str = field(default_factory=os.getcwd)
    # The prefix that maps an absolute path into a copy of these folders. It is usually empty.
    root: str = ""

    @cached_property
    def key(self) -> str:
        return digest(self.folder, self.files)

    def resolve_path(self, name: str) -> Path:
        """Return the absolute path of a name that is relative to the suite's folder."""
        return Path(self.root + os.path.abspath(Path(self.folder, name)))


@dataclass(frozen=True)
class InstanceSpec:
    """The description from which a worker builds an instance."""

    name: str
    family: str
    seed: int
    # Either "file" or "shape" and "costs", with the "parameters" that differ from the defaults.
    recipe: dict[str, Any]
    settings: dict[str, Any]
    matroid: str | None
    attachments: Attachments
    # A digest of the recipe, the files and the code that builds the instance, but not the seed.
    fingerprint: str

    @property
    def values(self) -> dict[str, Any]:
        """The seed and all parameters, by which a suite can select the instance."""
        return DEFAULT_PARAMETERS | self.settings | {"seed": self.seed}


@dataclass(frozen=True)
class AlgorithmSpec:
    """The description from which a worker runs an algorithm with fixed options."""

    label: str
    method: str
    options: dict[str, Any]
    attachments: Attachments
    fingerprint: str
    # This variant's values of the options that the suite sweeps, including default values.
    variant: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Limits:
    """The limits on solving time, on the time of each other phase, and on memory."""

    seconds: float
    setup_seconds: float
    megabytes: float | None = None


@dataclass(frozen=True)
class Job:
    """One run of an algorithm on an instance, as part of a suite."""

    instance: InstanceSpec
    algorithm: AlgorithmSpec
    limits: Limits
    # The families that include this run, each with the studies of its blocks. The first is the
    # instance's own family.
    studies_by_family: dict[str, tuple[str, ...]] = field(default_factory=dict)
    is_subject: bool = False
    # The reference value of the instance, if it is reused from another table of runs.
    reused_reference: dict[str, Any] | None = None
    # The outcome, if it too is reused from that table. The job is then not computed.
    reused_outcome: dict[str, Any] | None = None
    # The index of the repetition, starting from 0.
    repeat: int = 0
    # The version names of the folders that contain the job's user code.
    data_versions: tuple[str, ...] = ()

    @property
    def run_id(self) -> RunId:
        """The values that identify the job's row in runs.csv."""
        return self.instance.name, self.algorithm.label, self.repeat

    @property
    def algorithm_seed(self) -> int:
        """The algorithm's random seed. The first repetition uses the seed of the instance."""
        if self.repeat == 0:
            return self.instance.seed
        # The seed must fit the 32-bit integers of programs in other languages.
        return int(digest(self.instance.seed, self.repeat), 16) % 2**31

    @cached_property
    def key(self) -> str:
        """The cache key, which is equal for two jobs exactly if they can share a result."""
        instance = self.instance
        parts = instance.fingerprint, instance.seed, self.algorithm.fingerprint
        return digest(*parts, self.limits.seconds, self.repeat, self.data_versions)

    def attachments_by_part(self) -> dict[str, Attachments]:
        """Return the attachments of each part of the job: "instance" and "algorithm"."""
        return {"instance": self.instance.attachments, "algorithm": self.algorithm.attachments}

    def with_files(self, files: dict[str, Files], root: str = "") -> "Job":
        """Return a copy with these attached files for each part, and its code under `root`."""
        specs = {}
        for part, attachments in self.attachments_by_part().items():
            filled = replace(attachments, files=files.get(part, {}), root=root)
            specs[part] = replace(getattr(self, part), attachments=filled)
        return replace(self, **specs)

    def description(self) -> dict[str, Any]:
        """Return the JSON description of the job that the store keeps."""
        instance, algorithm = self.instance, self.algorithm
        studies = sorted(
            {
                study
                for family_studies in self.studies_by_family.values()
                for study in family_studies
            }
        )
        families = {
            family: " ".join(family_studies)
            for family, family_studies in self.studies_by_family.items()
        }
        return {
            "instance": instance.name,
            "family": instance.family,
            "seed": instance.seed,
            "parameters": instance.settings,
            "recipe": instance.recipe,
            "algorithm": algorithm.label,
            "method": algorithm.method,
            "options": algorithm.options,
            "variant": algorithm.variant or None,
            "repeat": self.repeat,
            "time_limit": self.limits.seconds,
            "studies": " ".join(studies),
            "families": families if len(families) > 1 else None,
            "is_subject": self.is_subject,
            "borrowed": self.reused_reference,
            "lent_outcome": self.reused_outcome,
            "data_versions": self.data_versions,
        }


@dataclass(frozen=True)
class Attempt:
    """A single run of an algorithm on an instance that has already been built."""

    algorithm: AlgorithmSpec
    instance: Any
    seconds: float | None
    seed: int
    threads: int
    # The time for which kernels that are not yet compiled may run in the interpreter.
    interpreter_seconds: float = 0.0

    @property
    def limits(self) -> Limits:
        # A short grace period lets very fast algorithms return even with a limit of 0.
        return Limits(math.inf if self.seconds is None else self.seconds + 0.2, math.inf)


@dataclass(frozen=True)
class WorkerCall:
    """A function call that imports user code, and therefore runs in a worker."""

    call: Callable[[], Any]
    limits: Limits = Limits(math.inf, math.inf)

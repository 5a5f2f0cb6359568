"""One run, described completely: a worker needs no file system in common with the runner."""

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
# Digests of a user's files, by their paths as seen from the suite's folder.
Sources = dict[str, str]
# The names of an instance and an algorithm, and the number of a repeat.
Row = tuple[str, str, int]
# Every instance has this parameter, but it is stored only where it is set.
DEFAULT_PARAMETERS: dict[str, Any] = {"first_stage_scale": 1.0}


def digest(*parts: Any) -> str:
    """Return a digest of JSON values. Bytes are allowed too."""
    text = json.dumps(parts, sort_keys=True, default=lambda raw: hashlib.sha256(raw).hexdigest())
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Attachments:
    """Contents of the files that a suite names, by their paths as seen from its folder."""

    files: Files = field(default_factory=dict)
    folder: str = "."
    # What the code in them loads on import, or says that it depends on.
    sources: Sources = field(default_factory=dict)
    # The runner's working folder, which is the code's too.
    working_folder: str = field(default_factory=os.getcwd)
    # What goes before an absolute path to reach a copy of these folders. Usually nothing.
    root: str = ""

    @cached_property
    def key(self) -> str:
        return digest(self.folder, self.files)

    def place(self, name: str) -> Path:
        """Return where a path that is seen from the suite's folder lies."""
        return Path(self.root + os.path.abspath(Path(self.folder, name)))


@dataclass(frozen=True)
class InstanceSpec:
    name: str
    family: str
    seed: int
    # Either "file" or "shape" and "costs", with the "parameters" that differ from the defaults.
    recipe: dict[str, Any]
    settings: dict[str, Any]
    matroid: str | None
    attachments: Attachments
    # Stands for the recipe, the files and the code that builds it, but not the seed.
    fingerprint: str

    @property
    def values(self) -> dict[str, Any]:
        """Its seed and all its parameters, by which a suite can pick it."""
        return DEFAULT_PARAMETERS | self.settings | {"seed": self.seed}


@dataclass(frozen=True)
class AlgorithmSpec:
    label: str
    method: str
    options: dict[str, Any]
    attachments: Attachments
    fingerprint: str
    # The options that its suite gave several values, with this variant's, even if a default.
    variant: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Limits:
    seconds: float
    setup_seconds: float
    megabytes: float | None = None


@dataclass(frozen=True)
class Job:
    instance: InstanceSpec
    algorithm: AlgorithmSpec
    limits: Limits
    # Each family that has this run, with the studies of its blocks. The first is the instance's.
    homes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    is_subject: bool = False
    # A reference for the instance, from another table of runs.
    borrowed: dict[str, Any] | None = None
    # The whole run, from there too. Such a job is not computed.
    lent_outcome: dict[str, Any] | None = None
    # Which of an algorithm's runs on this instance it is, from 0.
    repeat: int = 0
    # The names of the versions of the folders in which users' code for it lies.
    data_versions: tuple[str, ...] = ()

    @property
    def row(self) -> Row:
        """What tells its row from the others in runs.csv."""
        return self.instance.name, self.algorithm.label, self.repeat

    @property
    def algorithm_seed(self) -> int:
        """The seed of the algorithm's draws. That of the first repeat is the instance's."""
        if self.repeat == 0:
            return self.instance.seed
        # It fits the 32-bit integers of programs in other languages.
        return int(digest(self.instance.seed, self.repeat), 16) % 2**31

    @cached_property
    def key(self) -> str:
        """Equal for two jobs exactly when one's result may stand for the other's."""
        instance = self.instance
        parts = instance.fingerprint, instance.seed, self.algorithm.fingerprint
        return digest(*parts, self.limits.seconds, self.repeat, self.data_versions)

    def attached(self) -> dict[str, Attachments]:
        return {"instance": self.instance.attachments, "algorithm": self.algorithm.attachments}

    def with_files(self, files: dict[str, Files], root: str = "") -> "Job":
        """Return the job with these attached files by part, and with its code below `root`."""
        specs = {}
        for part, attachments in self.attached().items():
            filled = replace(attachments, files=files.get(part, {}), root=root)
            specs[part] = replace(getattr(self, part), attachments=filled)
        return replace(self, **specs)

    def description(self) -> dict[str, Any]:
        instance, algorithm = self.instance, self.algorithm
        studies = sorted({study for of_family in self.homes.values() for study in of_family})
        families = {family: " ".join(of_family) for family, of_family in self.homes.items()}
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
            "borrowed": self.borrowed,
            "lent_outcome": self.lent_outcome,
            "data_versions": self.data_versions,
        }


@dataclass(frozen=True)
class Attempt:
    """A run outside any suite, on an instance that is at hand."""

    algorithm: AlgorithmSpec
    instance: Any
    seconds: float | None
    seed: int
    threads: int
    # How long kernels that are not compiled yet may run in the interpreter.
    interpreter_seconds: float = 0.0

    @property
    def limits(self) -> Limits:
        # A moment's allowance, so that even a limit of 0 lets instant algorithms answer.
        return Limits(math.inf if self.seconds is None else self.seconds + 0.2, math.inf)


@dataclass(frozen=True)
class Question:
    """A call that imports a user's code, and so is made in a worker."""

    call: Callable[[], Any]
    limits: Limits = Limits(math.inf, math.inf)

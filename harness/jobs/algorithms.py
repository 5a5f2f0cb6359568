"""Algorithms by name, and the one way in which they are timed and their answers checked."""

import glob
import importlib
import math
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from generators.parameters import checked, supplied
from harness.jobs import programs, user_code
from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec, Attachments, digest
from stochmatroid import GraphicMatroid, Instance, InvalidSolution, Solution, evaluate
from stochmatroid.clock import now
from stochmatroid.compiling.kernel import interpreting_for
from stochmatroid.errors import InputError, SolverError, unknown
from stochmatroid.formats.text import read_bytes

_CLAIM_TOLERANCE = 1e-6


def function_of(method: str, attachments: Attachments) -> Callable[..., Any]:
    if method not in BUILT_IN:
        return user_code.load(method, attachments)
    module, _, name = BUILT_IN[method].function.partition(":")
    return getattr(importlib.import_module(module), name)  # type: ignore[no-any-return]


def specify(
    name: str,
    options: Mapping[str, Any],
    folder: Path = Path(),
    label: str | None = None,
    depends_on: Sequence[str] = (),
) -> AlgorithmSpec:
    """Check a name and its options. `depends_on` names files that decide its results too."""
    files, attachments = _matching(depends_on, folder), Attachments(folder=str(folder))
    if name == programs.METHOD and programs.METHOD in options:
        method, options = name, dict(options)
        files += programs.files_of(options, folder)
        label = label or " ".join(options[method])
    else:
        method = name.strip().lower().replace("_", "-")
        if user_code.is_reference(name):
            method, attachments = (
                name.strip(),
                Attachments(user_code.attach(name, folder), str(folder)),
            )
        elif method not in BUILT_IN:
            raise unknown("algorithm", name, BUILT_IN)
        function = function_of(method, attachments)
        options = checked(function, options, skip=1)
        if method not in BUILT_IN:
            files += _matching(*user_code.dependencies(method, attachments))
        elif options:
            # They check their own options, and have nothing else to do on an empty instance.
            with interpreting_for(math.inf, even_if_compiled=True):
                function(Instance(GraphicMatroid([]), [], [[]]), **options)
    if label is None:
        settings = ", ".join(f"{key}={value}" for key, value in sorted(options.items()))
        label = f"{method}({settings})" if options else method
    home = BUILT_IN[method].function if method in BUILT_IN else "stochmatroid.evaluation"
    module = home.partition(":")[0]
    code = [user_code.fingerprint(attachments, module), *map(read_bytes, files)]
    return AlgorithmSpec(label, method, options, attachments, digest(method, options, code))


def _matching(patterns: Sequence[str], folder: Path) -> list[Path]:
    files = []
    for pattern in patterns:
        found = [
            folder / name for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        ]
        found = [
            path for top in found for path in (sorted(top.rglob("*")) if top.is_dir() else [top])
        ]
        if not (found := [path for path in found or [folder / pattern] if path.is_file()]):
            raise InputError(f"it depends on {pattern!r}, but no such file is in {folder}")
        files += found
    return files


def is_told_the_limit(algorithm: AlgorithmSpec) -> bool:
    if algorithm.method == programs.METHOD:
        return programs.is_told_the_limit(algorithm.options)
    return bool(supplied(function_of(algorithm.method, algorithm.attachments), time_limit=0))


def call(
    algorithm: AlgorithmSpec,
    instance: Instance,
    time_limit: float | None,
    seed: int,
    starting: Callable[[], None] = lambda: None,
) -> tuple[Any, float]:
    """The algorithm's answer, unchecked, and its seconds without compilation."""
    if algorithm.method == programs.METHOD:
        folder = Path(algorithm.attachments.folder)
        return programs.run(algorithm.options, folder, instance, time_limit, seed, starting)
    function = function_of(algorithm.method, algorithm.attachments)
    offers = supplied(function, time_limit=time_limit, seed=seed, rng=np.random.default_rng(seed))
    _ = instance.rank  # Cached; the first algorithm should not pay for it.
    starting()
    start = now()
    answer = function(instance, **algorithm.options, **offers)
    return answer, now() - start


def audited(instance: Instance, answer: Any) -> Solution:
    """Price an answer again: a Solution, or just the elements to buy now."""
    if not isinstance(answer, Solution):
        return evaluate(instance, answer)
    solution = evaluate(
        instance, answer.first_stage, lower_bound=answer.lower_bound, details=dict(answer.details)
    )
    if not math.isclose(solution.cost, answer.cost, rel_tol=_CLAIM_TOLERANCE):
        raise InvalidSolution(
            f"the claimed cost is {answer.cost:.10g}, "
            f"but this first stage costs {solution.cost:.10g}"
        )
    return replace(solution, history=answer.history)


def reason_for(error: BaseException) -> str:
    if isinstance(error, InputError | InvalidSolution | SolverError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return f"{type(error).__name__}: {error} ({place}){user_code.clash_hint(error)}"


def added_algorithms(references: Sequence[str]) -> list[AlgorithmSpec]:
    """For --with. A user's function goes by its own name, unless that is taken."""
    names = [reference.rpartition(":")[2].strip() for reference in references]
    specs = []
    for reference, name in zip(references, names, strict=True):
        free = user_code.is_reference(reference) and names.count(name) == 1 and name not in BUILT_IN
        specs.append(specify(reference, {}, Path.cwd(), name if free else None))
    return specs


def is_given_a_seed(algorithm: AlgorithmSpec) -> bool:
    if algorithm.method == programs.METHOD:
        return any("{seed}" in word for word in algorithm.options[programs.METHOD])
    return bool(supplied(function_of(algorithm.method, algorithm.attachments), seed=0, rng=0))

"""Algorithms that are external programs, in any language."""

import glob
import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from stochmatroid import InputError, Instance, InvalidSolution, Solution, evaluate, write_instance
from stochmatroid.clock import now
from stochmatroid.errors import SolverError

METHOD = "command"
_SUPPLIED = ("instance", "time_limit", "seed")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def files_of(options: Mapping[str, Any], folder: Path) -> tuple[list[Path], list[Path]]:
    """Validate a command, and return two lists of the files on which it depends.

    The first has the program and its script, which must not change during a run. The second has the
    files that the command names outside `folder`, which may be logs. Other files inside `folder`
    are tracked with that folder.
    """
    command = _validate_command(options)
    # Values that each run supplies remain placeholders.
    values = {name: f"{{{name}}}" for name in _SUPPLIED} | dict(options)
    program, *words = _fill_placeholders(command, values)
    program_files = [_find_program(program, folder)]
    if words and os.path.isfile(folder / words[0]):
        program_files.append(folder / words[0])
    named = [path for word in words for path in _paths_in(word, folder)]
    external = [path for path in named if not path.resolve().is_relative_to(folder.resolve())]
    return program_files, sorted(filter(os.path.isfile, external))


def _validate_command(options: Mapping[str, Any]) -> list[str]:
    command = options[METHOD]
    if not (isinstance(command, list) and command and all(isinstance(w, str) for w in command)):
        raise InputError('command must be a list of words, such as ["./solver", "{instance}"]')
    used = {name for word in command for name in _PLACEHOLDER.findall(word)}
    if unused := sorted({"instance", *options} - used - {METHOD}):
        raise InputError(f"the command must contain {{{unused[0]}}}")
    if unset := sorted(used - {*_SUPPLIED, *options}):
        raise InputError(f"{{{unset[0]}}} has no value; set it, or use {', '.join(_SUPPLIED)}")
    return command


def _paths_in(word: str, folder: Path) -> list[Path]:
    """Return the paths in an argument, which may be --file=NAME or an entire shell command."""
    paths = []
    for name in {word, word.rpartition("=")[2], *re.split(r"""[\s=,;<>|&'"]+""", word)}:
        pattern = re.sub(r"\{(seed|time_limit)\}", "*", glob.escape(name))
        paths += [folder / found for found in glob.glob(pattern, root_dir=folder)]
    return paths


def _fill_placeholders(command: list[str], values: Mapping[str, Any]) -> list[str]:
    return [_PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in command]


def run(
    options: Mapping[str, Any],
    folder: Path,
    instance: Instance,
    time_limit: float | None,
    seed: int,
    on_start: Callable[[bool], None],
) -> tuple[Solution, float]:
    """Run the program, and return its solution and its time.

    The time and the time limit start after the instance file has been written.
    """
    with tempfile.TemporaryDirectory(prefix="stochmatroid-") as scratch:
        write_instance(instance, path := Path(scratch, "instance.json"))
        values = {**options, "instance": path, "time_limit": f"{time_limit or 1e9:g}", "seed": seed}
        words = _fill_placeholders(options[METHOD], values)
        command = [str(_find_program(words[0], folder)), *words[1:]]
        # Use files, since a child process that outlives the program would keep a pipe open.
        with Path(scratch, "out").open("w+b") as out, Path(scratch, "err").open("w+b") as err:
            on_start(any("{time_limit}" in word for word in options[METHOD]))
            start = now()
            try:
                code = subprocess.run(command, cwd=folder, stdout=out, stderr=err).returncode
            except OSError as error:
                raise SolverError(f"{words[0]} cannot be started: {error.strerror}") from None
            seconds = now() - start
        stdout, stderr = (
            Path(scratch, n).read_text("utf-8-sig", "replace") for n in ("out", "err")
        )
    if code != 0:
        cause = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        raise SolverError(f"{words[0]} {cause}. {' '.join(stderr[-200:].split())}".strip())
    return _parse_solution(stdout, instance), seconds


def _find_program(word: str, folder: Path) -> Path:
    found = str(folder / word) if "/" in word else shutil.which(word)
    if found is None or not os.path.isfile(found):
        hint = f"; use ./{word} for the file beside the suite" if (folder / word).is_file() else ""
        raise InputError(f"the program {word!r} was not found{hint}")
    if not os.access(found, os.X_OK):
        raise InputError(f"{word} is not executable; run chmod +x on it, or name its interpreter")
    return Path(found).absolute()


def _parse_solution(output: str, instance: Instance) -> Solution:
    """Parse the last JSON object that starts a line and has the key `first_stage`.

    A solver may print a log before it.
    """
    for start in reversed([found.end() - 1 for found in re.finditer(r"(?m)^\s*\{", output)]):
        try:
            answer = json.JSONDecoder().raw_decode(output, start)[0]
        except ValueError:
            continue
        if "first_stage" in answer:
            details = answer.get("details") if isinstance(answer.get("details"), dict) else {}
            solution = evaluate(
                instance, answer["first_stage"], lower_bound=answer.get("lower_bound")
            )
            claimed = solution.cost if answer.get("cost") is None else float(answer["cost"])
            return Solution(solution.first_stage, claimed, solution.lower_bound, details)
    raise InvalidSolution(
        f'the program printed no {{"first_stage": [...]}}; its output ends with {output[-80:]!r}'
    )

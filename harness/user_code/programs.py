"""An algorithm that is a program in any language."""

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
    """Check the command. Return the program with its script, and the files it names elsewhere.

    Those in the folder are tracked with it. One that is named elsewhere may be a log, so only the
    first are sure not to change while it runs.
    """
    command = _checked_command(options)
    # What each run supplies stays a placeholder.
    values = {name: f"{{{name}}}" for name in _SUPPLIED} | dict(options)
    program, *words = _filled(command, values)
    certain = [_program(program, folder)]
    if words and os.path.isfile(folder / words[0]):
        certain.append(folder / words[0])
    named = [path for word in words for path in _paths_in(word, folder)]
    elsewhere = [path for path in named if not path.resolve().is_relative_to(folder.resolve())]
    return certain, sorted(filter(os.path.isfile, elsewhere))


def _checked_command(options: Mapping[str, Any]) -> list[str]:
    command = options[METHOD]
    if not (isinstance(command, list) and command and all(isinstance(w, str) for w in command)):
        raise InputError('command must be a list of words, such as ["./solver", "{instance}"]')
    used = {name for word in command for name in _PLACEHOLDER.findall(word)}
    if unused := sorted({"instance", *options} - used - {METHOD}):
        raise InputError(f"the command must have {{{unused[0]}}} in it")
    if unset := sorted(used - {*_SUPPLIED, *options}):
        raise InputError(f"{{{unset[0]}}} has no value; set it, or use {', '.join(_SUPPLIED)}")
    return command


def _paths_in(word: str, folder: Path) -> list[Path]:
    """Return the paths in a word, which may be --file=NAME, or a whole line for a shell."""
    paths = []
    for name in {word, word.rpartition("=")[2], *re.split(r"""[\s=,;<>|&'"]+""", word)}:
        for_any_run = re.sub(r"\{(seed|time_limit)\}", "*", glob.escape(name))
        paths += [folder / found for found in glob.glob(for_any_run, root_dir=folder)]
    return paths


def _filled(command: list[str], values: Mapping[str, Any]) -> list[str]:
    return [_PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in command]


def run(
    options: Mapping[str, Any],
    folder: Path,
    instance: Instance,
    time_limit: float | None,
    seed: int,
    starting: Callable[[bool], None],
) -> tuple[Solution, float]:
    """Run the program, and return its answer and its seconds.

    Those, and its limit, start once the instance is written.
    """
    with tempfile.TemporaryDirectory(prefix="stochmatroid-") as scratch:
        write_instance(instance, path := Path(scratch, "instance.json"))
        values = {**options, "instance": path, "time_limit": f"{time_limit or 1e9:g}", "seed": seed}
        words = _filled(options[METHOD], values)
        command = [str(_program(words[0], folder)), *words[1:]]
        # Files, not pipes: a child that the program leaves behind would keep a pipe open.
        with Path(scratch, "out").open("w+b") as out, Path(scratch, "err").open("w+b") as err:
            starting(any("{time_limit}" in word for word in options[METHOD]))
            start = now()
            try:
                code = subprocess.run(command, cwd=folder, stdout=out, stderr=err).returncode
            except OSError as error:
                raise SolverError(f"{words[0]} cannot be started: {error.strerror}") from None
            seconds = now() - start
        said, complaint = (
            Path(scratch, n).read_text("utf-8-sig", "replace") for n in ("out", "err")
        )
    if code != 0:
        ending = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        raise SolverError(f"{words[0]} {ending}. {' '.join(complaint[-200:].split())}".strip())
    return _answer(said, instance), seconds


def _program(word: str, folder: Path) -> Path:
    found = str(folder / word) if "/" in word else shutil.which(word)
    if found is None or not os.path.isfile(found):
        hint = f"; write ./{word} for the one beside the suite" if (folder / word).is_file() else ""
        raise InputError(f"the program {word!r} was not found{hint}")
    if not os.access(found, os.X_OK):
        raise InputError(f"{word} is not executable; run chmod +x on it, or name its interpreter")
    return Path(found).absolute()


def _answer(output: str, instance: Instance) -> Solution:
    """Read the last JSON object with a first stage that starts a line.

    A solver may log before it.
    """
    for start in reversed([found.end() - 1 for found in re.finditer(r"(?m)^\s*\{", output)]):
        try:
            answer = json.JSONDecoder().raw_decode(output, start)[0]
        except ValueError:
            continue
        if "first_stage" in answer:
            details = answer.get("details") if isinstance(answer.get("details"), dict) else {}
            plan = evaluate(instance, answer["first_stage"], lower_bound=answer.get("lower_bound"))
            claimed = plan.cost if answer.get("cost") is None else float(answer["cost"])
            return Solution(plan.first_stage, claimed, plan.lower_bound, details)
    raise InvalidSolution(f'the program printed no {{"first_stage": [...]}}, but {output[-80:]!r}')

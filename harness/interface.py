"""The harness from Python. Imports are late, because the command line starts through here too."""

import os
import signal
import subprocess
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Place = str | os.PathLike[str]


def run_suite(
    suite: Place,
    out: Place | None = None,
    *,
    add: str | Iterable[str] = (),
    references: Place | None = None,
    subject: str | None = None,
    data: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
) -> "DataFrame":
    """Do what `stochmatroid run` does, and return its runs as `load_runs` would.

    `add` stands for `--with`, and the other arguments for the options of their names. Bad input
    raises InputError. A run that fails is a row, and raises nothing.
    """
    from harness.commands.run_options import default_out
    from harness.running.launching import launching
    from stochmatroid import InputError

    added = [add] if isinstance(add, str) else list(add)
    out = default_out(str(suite), added) if out is None else out
    options = {"out": out, "references": references, "subject": subject, "data": data}
    flags = [
        f"--{k}={v}"
        for k, v in (options | {"jobs": jobs, "scheduler": scheduler}).items()
        if v is not None
    ]
    flags += [f"--with={name}" for name in added] + ["--no-report"] * (not report)
    # A process of its own leaves a notebook's signals, threads and modules alone.
    with subprocess.Popen(
        [*launching("harness.cli"), "run", *flags, "--", str(suite)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    ) as process:
        said = []
        try:
            for line in process.stdout or ():
                print(line, end="", flush=True)
                said.append(line.strip())
        except KeyboardInterrupt:
            process.send_signal(signal.SIGTERM)
            process.communicate()
            raise
    if not said or not said[-1].startswith(("Report: ", "Runs: ")):
        error = InputError if process.returncode == 2 else RuntimeError
        raise error("".join(said[-1:]).removeprefix("error: ") or "the run was killed")
    return load_runs(out)


def load_runs(folder: Place) -> "DataFrame":
    """The runs.csv of an output folder, or such a file. Its JSON cells become dicts and lists."""
    import pandas as pd

    from harness.results.published import COLUMNS, RUNS, read_runs

    path = Path(folder)
    runs = pd.DataFrame(read_runs(path / RUNS if path.is_dir() else path))
    return runs.astype({name: float for name, kind in COLUMNS.items() if kind is float})


def load_figures(
    folder: Place,
    *,
    width: float | None = None,
    font: str | None = None,
    font_size: float | None = None,
    style: str | None = None,
    subject: str | None = None,
) -> "dict[str, Figure]":
    """The figures of an output folder by name, as matplotlib objects to adjust and save.

    `width` is in inches, `font` is a family such as "serif", and `style` is a matplotlib style.
    """
    from harness.report import build
    from harness.report.style import Look, drawing, rendered

    look = Look(width, font, font_size, style)
    with drawing(look):
        _, sections, _ = build.sections_of(Path(folder), look, subject)
        figures = {plot.name: plot.figure for section in sections for plot in section.plots}
        for figure in figures.values():
            # Ticks take their look when they are first drawn; and a notebook shows this method.
            figure.draw_without_rendering()
            vars(figure)["_repr_png_"] = partial(rendered, figure, "png", 150)
    return figures

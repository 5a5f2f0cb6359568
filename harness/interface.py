"""The harness from Python. Imports are late, because the command line starts through here too."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from stochmatroid import Instance, Solution

Place = str | os.PathLike[str]
Algorithm = str | Callable[..., Any]


def run_suite(
    suite: Place | Mapping[str, Any],
    out: Place | None = None,
    *,
    add: Algorithm | Iterable[Algorithm] = (),
    references: Place | None = None,
    rerun_rivals: bool = False,
    subject: Algorithm | None = None,
    data: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
) -> "DataFrame":
    """Do what `stochmatroid run` does, and return its runs as `load_runs` would.

    `suite` may also be a dict with the keys of a suite file. `add` stands for `--with`, and the
    other arguments for the options of their names. Wherever `my_file.py:function` may stand, so may
    a function, which is labelled by its name. Bad input raises InputError. A run that fails is a
    row, and raises nothing.
    """
    from harness.commands.run_options import RunOptions, default_out
    from harness.jobs.pickling import Functions
    from harness.running.detached import run_detached
    from stochmatroid.arrays import as_count

    functions = Functions()
    source = functions.written(suite) if isinstance(suite, Mapping) else os.fspath(suite)
    added = functions.written([add] if isinstance(add, str) or callable(add) else list(add))
    name = source if isinstance(source, str) else str(source.get("name", "suite"))
    options = RunOptions(
        default_out(name, added) if out is None else Path(out),
        added,
        functions.written(references),
        functions.written(subject),
        None if data is None else Path(data),
        None if jobs is None else as_count(jobs, "jobs"),
        scheduler,
        rerun_rivals,
    )
    run_detached((source, options, functions.files, report))
    return load_runs(options.out)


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
    from harness.report.sections import results_in, sections_of
    from harness.report.style import Look, drawing, finish_for_notebook

    look = Look(width, font, font_size, style)
    with drawing(look):
        sections = sections_of(results_in(Path(folder), subject), look).values()
        figures = {plot.name: plot.figure for section in sections for plot in section.plots}
        for figure in figures.values():
            finish_for_notebook(figure)
    return figures


def draw_plan(instance: "Instance", plan: "Solution | Iterable[int]") -> "Figure":
    """What `--plot` draws, as a matplotlib figure: a graph with a plan, in each scenario.

    `plan` is a `Solution`, a `Plan`, or the elements to buy now.
    """
    from harness.report.plan_drawing import plan_figure
    from harness.report.style import drawing, finish_for_notebook
    from stochmatroid import Solution, evaluate

    solution = plan if isinstance(plan, Solution) else evaluate(instance, plan)
    with drawing():
        return finish_for_notebook(plan_figure(instance, "", solution))

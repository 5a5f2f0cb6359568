"""The harness from Python. Imports are late, because the command line starts through here too."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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
    only: str | Iterable[str] = (),
    seeds: int | None = None,
    dry_run: bool = False,
    keep_rows: bool = False,
    rerun: str | Iterable[str] = (),
) -> "DataFrame":
    """Run a suite, or what is still missing of it, as `stochmatroid run` does.

    Wherever `my_file.py:function` may stand, so may a function, which is labelled by its name. A
    run that fails is a row of the result, and raises nothing.

    Parameters
    ----------
    suite
        A shipped suite's name, the path of a suite file, or a dict with such a file's keys.
    out
        The output folder. By default it is `results/NAME`.
    add
        Algorithms to run in every block, as with `--with`.
    references
        "published" or a runs.csv, from which optima and rivals' runs are borrowed.
    rerun_rivals
        Whether to borrow only the exact methods, and time the others here.
    subject
        The algorithm that the report is about.
    data
        The folder in which the suite's instance files lie.
    jobs
        How many runs are made at once. By default it is one for each core.
    scheduler
        The address of a Dask scheduler to run on.
    report
        Whether to write the tables, the figures and report.html.
    only
        Patterns for the names of the blocks or instances to run. By default all are run.
    seeds
        A number of seeds that replaces that of every block.
    dry_run
        Whether only to list the blocks, with their runs, how many are done, and published times.
    keep_rows
        Whether to keep the rows of your code, though data in its folder has changed.
    rerun
        The labels of algorithms whose rows are computed anew.

    Returns
    -------
    DataFrame
        The runs that were asked for, as `load_runs` gives them. After `only` or `seeds`, the
        folder also keeps the suite's other finished runs. A dry run has a row for each block.

    Raises
    ------
    InputError
        If the suite, or a file that it names, is wrong.
    """
    import pandas as pd

    from harness.commands.run_options import RunOptions, default_out
    from harness.running.detached import run_detached
    from harness.user_code.pickling import Functions
    from stochmatroid.arrays import as_count
    from stochmatroid.errors import InputError

    functions = Functions()
    source = functions.written(suite) if isinstance(suite, Mapping) else os.fspath(suite)
    added = functions.written([add] if isinstance(add, str) or callable(add) else list(add))
    name = source if isinstance(source, str) else str(source.get("name", "suite"))
    options = RunOptions(
        out=default_out(name, added) if out is None else Path(out),
        added=added,
        references=functions.written(references),
        subject=functions.written(subject),
        data=None if data is None else Path(data),
        workers=None if jobs is None else as_count(jobs, "jobs"),
        scheduler=scheduler,
        rerun_rivals=rerun_rivals,
        only=[only] if isinstance(only, str) else list(only or ()),
        seeds=None if seeds is None else as_count(seeds, "seeds"),
        dry_run=dry_run,
        keep_rows=keep_rows,
        rerun=[rerun] if isinstance(rerun, str) else list(rerun),
    )
    if seeds == 0:
        raise InputError("seeds must be at least 1")
    answer = run_detached((source, options, functions.files, report and not dry_run))
    if dry_run:
        return pd.DataFrame(answer)
    runs = load_runs(options.out)
    rows = pd.MultiIndex.from_frame(runs[["instance", "algorithm", "repeat"]])
    return runs[rows.isin(answer)].reset_index(drop=True)


def load_runs(folder: Place) -> "DataFrame":
    """Read the runs of an output folder.

    Parameters
    ----------
    folder
        An output folder, or a runs.csv.

    Returns
    -------
    DataFrame
        A row for each run, with the columns of runs.csv. Its JSON cells become dicts and lists.

    Raises
    ------
    InputError
        If the file is missing, or is no table of runs.
    """
    from harness.analysis.loading import runs_in

    return runs_in(folder)


def load_instance(folder: Place, name: str) -> "Instance":
    """Rebuild an instance of an output folder, and check it against its stored hash.

    The store holds instance files and the code of your generators, so this works after they have
    changed. Without a store, they are looked for from the current folder. A generator's code is
    executed, so use only folders that you trust.

    Parameters
    ----------
    folder
        An output folder, or a runs.csv.
    name
        A value of the column `instance`, in runs.csv or in tables/worst-instances.csv.

    Returns
    -------
    Instance
        The instance that the algorithms were given.

    Raises
    ------
    InputError
        If the name is unknown, or the rebuilt instance differs from the one that was solved.
    """
    from harness.suites.rebuilding import rebuild_instance

    return rebuild_instance(Path(folder), name)


def plot(
    runs: "Place | DataFrame | Sequence[Place | DataFrame]",
    x: str | None = None,
    y: str | Sequence[str] = "ratio",
    *,
    kind: str = "sweep",
    algorithms: Sequence[str] | None = None,
    panels: str | None = None,
    where: Mapping[str, Any] | None = None,
    labels: Mapping[str, str] | None = None,
    colors: Mapping[str, Any] | None = None,
    xscale: str | None = None,
    yscale: str | None = None,
    size: float | tuple[float, float] | None = None,
    repeats: str = "mean",
    reference: str = "optimum",
    font: str | None = None,
    font_size: float | None = None,
    style: str | Sequence[str] | None = None,
    lines: Mapping[str, Mapping[str, Any]] | None = None,
    sharey: bool = False,
    markup: bool = False,
    ax: "Axes | None" = None,
    out: Place | None = None,
) -> "Figure":
    """Draw one figure from a table of runs.

    At each point, the algorithms are compared on the instances that all of them answered. A hollow
    mark rests on a lower bound, and a cross stands for timeouts or failures. A warning names any
    parameter that varies within a curve.

    Parameters
    ----------
    runs
        An output folder, a runs.csv, or a DataFrame from `load_runs`, filtered or not. A list of
        these, or a DataFrame that joins several, is one experiment.
    x
        The column, generator parameter or algorithm option to draw against. If the name has two
        meanings, say which, as in "options.gap" or "column.gap".
    y
        "ratio", "excess" (percent above the reference), "seconds", "optimal" (a share), or another
        value that `table` takes. Several values get a panel each.
    kind
        "sweep" draws lines with bands, "dots" a lane for each x, and "box" the distribution.
        "scatter" sets the first algorithm against the others, instance by instance. "solved" counts
        the runs that have ended with an optimal plan after a given time. "profile" draws the share
        of instances within a factor of the reference, or for "seconds" of the fastest. "progress"
        draws the mean ratio of the best plan so far against time.
    algorithms
        The labels to draw, in order. By default all are drawn.
    panels
        A name like `x`, with a panel for each of its values.
    where
        For each name like `x`, the value or the list of values of the runs to keep.
    labels
        The text to show in place of an algorithm, a name like `x` or `y`, or one of its values.
        Keys that fit nothing are ignored, here and in `colors` and `lines`.
    colors
        Any matplotlib colour, by an algorithm's label.
    xscale, yscale
        "linear", "log" or "ratio". The last plots the square root of the distance from 1, which
        separates ratios near 1. By default times are logarithmic, and so is an x that grows
        fivefold.
    size
        The width in inches, or the width and the height. By default it is one column, 3.4 inches.
    repeats
        "mean" or "best": what stands for the repeats of a run.
    reference
        What costs are divided by. "optimum" is the proven optimum, or else a lower bound.
        "best-found" is the best solution that any run found, and "best-known" is the best-known
        solution of an instance of the suite `hard`.
    font
        A font family, such as "serif".
    font_size
        In points. By default it is 7.
    style
        A matplotlib style, by name or file, or a list of them. Settings that you have changed in
        matplotlib count too.
    lines
        Any properties of a matplotlib line, by an algorithm's label: {"drs": {"linestyle": "--"}}.
    sharey
        Whether the panels of one value have one scale.
    markup
        Whether the texts in `labels` are mathtext, or LaTeX under `text.usetex`.
    ax
        An Axes to draw into, if there is one panel. Its figure keeps its own size and fonts.
    out
        A .pdf, .png, .svg or .eps file to write.

    Returns
    -------
    Figure
        In it, an algorithm's line carries its label, and its data is in the units of the axis.

    Raises
    ------
    InputError
        If a name is unknown. The message lists the right ones.

    Examples
    --------
    >>> figure = plot("results/published/paper", "scenarios", where={"studies": "core-scenarios"})
    >>> figure.axes[0].get_lines()[0].get_label()
    'greedy'
    """
    from harness.figures.making import make_figure
    from harness.figures.request import PlotRequest
    from harness.figures.style import Look

    request = PlotRequest(
        x=x,
        y=y,
        kind=kind,
        algorithms=algorithms,
        panels=panels,
        where=where,
        labels=labels,
        colors=colors,
        lines=lines,
        xscale=xscale,
        yscale=yscale,
        sharey=sharey,
        size=size,
        repeats=repeats,
        reference=reference,
        markup=markup,
    )
    return make_figure(runs, request, Look(font=font, font_size=font_size, style=style), ax, out)


def table(
    runs: "Place | DataFrame | Sequence[Place | DataFrame]",
    rows: str | Sequence[str] | None = "family",
    value: str | Sequence[str] = "ratio",
    *,
    algorithms: Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    labels: Mapping[str, str] | None = None,
    beside: str | Sequence[str] | None = None,
    against: str | None = None,
    repeats: str = "mean",
    reference: str = "optimum",
    matched: bool = True,
    caption: str | None = None,
    digits: int | None = None,
    markup: bool = False,
    notes: bool = True,
    out: Place | None = None,
) -> "DataFrame":
    """Make one table from a table of runs.

    With one value, the algorithms are its columns, and the best of each row is in bold. With a
    list of values, each algorithm has a line in each group, and the values are the columns.

    Parameters
    ----------
    runs
        An output folder, a runs.csv, or a DataFrame from `load_runs`, filtered or not. A list of
        these, or a DataFrame that joins several, is one experiment.
    rows
        The columns, generator parameters or algorithm options to group by. None makes one row.
    value
        "ratio", "excess" (percent above the reference), "seconds", "optimal" (a share), "worst",
        "slowest", "saved" or "spread" (between draws). Any other name, such as "cost" or a numeric
        key of `details`, stands for its arithmetic mean.
    algorithms
        The labels to show, in order. By default all are shown.
    where
        For each name like `rows`, the value or the list of values of the runs to keep.
    labels
        The text to show in place of an algorithm, a value, a name in `rows` or one of its values.
        Keys that fit nothing are ignored.
    beside
        With one value, columns to put before the algorithms, such as "best_known". They cover
        the same instances as their row.
    against
        The algorithm to test the others against. With one value, arrows mark the significant
        differences. With a list of values, wins and losses are counted too.
    repeats
        "mean" or "best": what stands for the repeats of a run. The best takes the time of all.
    reference
        What costs are divided by. "optimum" is the proven optimum, or else a lower bound.
        "best-found" is the best solution that any run found, and "best-known" is the best-known
        solution of an instance of the suite `hard`.
    matched
        Whether a row keeps to the instances that all its algorithms ran on and answered. If not,
        each has all its own instances, and a mean only if it answered them all.
    caption
        A sentence for the LaTeX and Markdown forms.
    digits
        The number of decimals in those forms. By default it suits the value.
    markup
        Whether `caption` and the texts in `labels` are LaTeX, which is passed on as it is.
    notes
        Whether the LaTeX and Markdown forms have a legend below the table. Marks stay either way.
    out
        A .tex, .md or .csv file to write. These also mark timeouts, failures and bounds.

    Returns
    -------
    DataFrame
        The numbers, unrounded. With one value, it has a column for each algorithm.

    Raises
    ------
    InputError
        If a name is unknown. The message lists the right ones.

    Examples
    --------
    >>> frame = table("results/published/paper", algorithms=["greedy", "wolsey"])
    >>> list(frame.columns)
    ['greedy', 'wolsey']
    """
    from harness.tables.making import make_table
    from harness.tables.request import TableRequest

    request = TableRequest(
        rows=rows,
        value=value,
        algorithms=algorithms,
        where=where,
        labels=labels,
        beside=beside,
        against=against,
        repeats=repeats,
        reference=reference,
        matched=matched,
        caption=caption,
        digits=digits,
        markup=markup,
        notes=notes,
    )
    return make_table(runs, request, out)[1]


def load_figures(
    folder: Place,
    *,
    width: float | None = None,
    font: str | None = None,
    font_size: float | None = None,
    style: str | Sequence[str] | None = None,
    subject: str | None = None,
) -> "dict[str, Figure]":
    """Draw the figures of an output folder's report, as matplotlib objects to adjust and save.

    Parameters
    ----------
    folder
        An output folder.
    width
        In inches. By default it is one column, 3.4 inches.
    font
        A font family, such as "serif".
    font_size
        In points. By default it is 7.
    style
        A matplotlib style, by name or file, or a list of them.
    subject
        The algorithm that the figures are about. By default it is the suite's.

    Returns
    -------
    dict
        The figures by name, also those that the suite omits from its report.
    """
    from harness.figures.style import Look, drawing
    from harness.report.assembling import results_in, sections_of

    with drawing(Look(width, font, font_size, style)):
        sections = sections_of(results_in(Path(folder), subject)).values()
    return {plot.name: plot.figure for section in sections for plot in section.plots}


def draw_plan(instance: "Instance", plan: "Solution | Iterable[int]") -> "Figure":
    """Draw a graph with a plan in each scenario, as `--plot` does.

    Parameters
    ----------
    instance
        An instance on a graphic matroid.
    plan
        A `Solution`, a `Plan`, or the elements to buy now.

    Returns
    -------
    Figure
        A panel for each of the six likeliest scenarios.

    Raises
    ------
    InputError
        If the matroid is not graphic, or the graph is too large to draw.
    """
    from harness.figures.plan_drawing import plan_figure
    from harness.figures.style import drawing
    from stochmatroid import Solution, evaluate

    solution = plan if isinstance(plan, Solution) else evaluate(instance, plan)
    with drawing():
        return plan_figure(instance, "", solution)

"""The Python interface of the harness.

Imports are deferred, because the command line also imports this module and must start quickly.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from stochmatroid import Instance, Solution

StrPath = str | os.PathLike[str]
Algorithm = str | Callable[..., Any]


def run_suite(
    suite: StrPath | Mapping[str, Any],
    out: StrPath | None = None,
    *,
    add: Algorithm | Iterable[Algorithm] = (),
    references: StrPath | None = None,
    rerun_rivals: bool = False,
    subject: Algorithm | None = None,
    data: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    only: str | Iterable[str] = (),
    seeds: int | None = None,
    dry_run: bool = False,
    keep_rows: bool = False,
    rerun: str | Iterable[str] = (),
) -> "DataFrame":
    """Run a suite, or resume it, as `stochmatroid run` does.

    A Python function is accepted wherever `my_file.py:function` is, and is labelled by its name. A
    failed run is recorded in the returned table and does not raise an exception.

    Parameters
    ----------
    suite
        The name of a built-in suite, the path of a suite file, or a dict with the same keys.
    out
        The output folder. The default is `results/NAME`.
    add
        Additional algorithms to run in every block, as with `--with`.
    references
        "published" or the path of a runs.csv, whose optima and baseline results are reused.
    rerun_rivals
        Whether to reuse only the results of exact methods, and time the other baselines locally.
    subject
        The algorithm that the report is about.
    data
        The folder that contains the suite's instance files.
    jobs
        The number of parallel runs. The default is one per core.
    scheduler
        The address of a Dask scheduler to run on.
    report
        Whether to write the tables, the figures and report.html.
    only
        Patterns that select blocks or instances by name. By default, all are run.
    seeds
        The number of seeds per block, which overrides the suite's setting.
    dry_run
        Whether to list the blocks, with their run counts and published times, and run nothing.
    keep_rows
        Whether to reuse the cached results of your code even if data files have changed.
    rerun
        The labels of algorithms whose results are recomputed.

    Returns
    -------
    DataFrame
        The selected runs, in the format of `load_runs`. With `only` or `seeds`, the output folder
        also keeps the suite's other finished runs. A dry run returns one row per block.

    Raises
    ------
    InputError
        If the suite, or a file that it names, is invalid.
    """
    import pandas as pd

    from harness.commands.run_options import RunOptions, default_out
    from harness.running.detached import run_detached
    from harness.user_code.pickling import FunctionRegistry
    from stochmatroid.arrays import as_count
    from stochmatroid.errors import InputError

    functions = FunctionRegistry()
    source = functions.to_suite_value(suite) if isinstance(suite, Mapping) else os.fspath(suite)
    added = functions.to_suite_value([add] if isinstance(add, str) or callable(add) else list(add))
    name = source if isinstance(source, str) else str(source.get("name", "suite"))
    options = RunOptions(
        out=default_out(name, added) if out is None else Path(out),
        added=added,
        references=functions.to_suite_value(references),
        subject=functions.to_suite_value(subject),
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
    result = run_detached((source, options, functions.files, report and not dry_run))
    if dry_run:
        return pd.DataFrame(result)
    runs = load_runs(options.out)
    rows = pd.MultiIndex.from_frame(runs[["instance", "algorithm", "repeat"]])
    return runs[rows.isin(result)].reset_index(drop=True)


def load_runs(folder: StrPath) -> "DataFrame":
    """Read the results of an output folder.

    Parameters
    ----------
    folder
        An output folder, or the path of a runs.csv.

    Returns
    -------
    DataFrame
        One row per run, with the columns of runs.csv. JSON cells are parsed into dicts and lists.

    Raises
    ------
    InputError
        If the file is missing, or is not a table of runs.
    """
    from harness.analysis.loader import load_run_table

    return load_run_table(folder)


def load_instance(folder: StrPath, name: str) -> "Instance":
    """Rebuild an instance of an output folder, and check it against its stored hash.

    The store keeps copies of instance files and of your generators' code, so this works even if the
    originals have changed. Without a store, they are looked up relative to the current folder. A
    generator's code is executed, so use only folders that you trust.

    Parameters
    ----------
    folder
        An output folder, or the path of a runs.csv.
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
    runs: "StrPath | DataFrame | Sequence[StrPath | DataFrame]",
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
    out: StrPath | None = None,
) -> "Figure":
    """Plot one figure from a table of runs.

    At each point, the algorithms are compared on the instances for which all of them returned a
    solution. A hollow marker means that a value is based on a lower bound, and a cross marks
    timeouts or failures. A warning names any parameter that varies within a curve.

    Parameters
    ----------
    runs
        An output folder, a runs.csv, or a DataFrame from `load_runs`, which may be filtered. A list
        of these, or a concatenation of such DataFrames, is treated as one experiment.
    x
        The column, generator parameter or algorithm option on the horizontal axis. Qualify an
        ambiguous name, as in "options.gap" or "column.gap".
    y
        The value to plot: "ratio", "excess" (percent above the reference), "seconds", "optimal"
        (the fraction of runs that reach the reference), or any other value that `table` accepts.
        Several values are plotted in one panel each.
    kind
        The type of plot.

        - "sweep": a line with a band for each algorithm.
        - "dots": a dot plot, grouped by the value of `x`.
        - "box": box plots of the distribution over the instances.
        - "scatter": the first algorithm against the others, with one point per instance.
        - "solved": the number of runs that have ended with an optimal solution, against time.
        - "profile": the fraction of instances within a factor of the reference or, for "seconds",
          of the fastest algorithm.
        - "progress": the mean ratio of the incumbents, against time.
    algorithms
        The labels of the algorithms to plot, in order. By default, all are plotted.
    panels
        A column, parameter or option. Each of its values gets a panel.
    where
        A filter that maps a column, parameter or option to the value, or list of values, to keep.
    labels
        Display names for algorithms, for the names in `x`, `y` and `panels`, and for their values.
        Keys that match nothing are ignored, as they are in `colors` and `lines`.
    colors
        A mapping from algorithm labels to matplotlib colours.
    xscale, yscale
        The axis scale: "linear", "log" or "ratio". "ratio" plots the square root of the distance
        from 1, which separates ratios near 1. By default, the scale is logarithmic for times, and
        for an `x` that spans a factor of five or more.
    size
        The figure width, or the width and height, in inches. The default width is 3.4, which fits
        one column of a two-column paper.
    repeats
        How the repetitions of a run are aggregated: "mean" or "best".
    reference
        The denominator of the ratios. "optimum" is the proven optimum, or else a lower bound.
        "best-found" is the best cost that any run found, and "best-known" is the cost of the
        best-known solution of an instance of the suite `hard`.
    font
        The font family, such as "serif".
    font_size
        The font size in points. The default is 7.
    style
        The name or file of a matplotlib style, or a list of them. Your own changes to matplotlib's
        settings also apply.
    lines
        A mapping from algorithm labels to matplotlib line properties, such as
        `{"drs": {"linestyle": "--"}}`.
    sharey
        Whether the panels that show the same value share their vertical axis.
    markup
        Whether to interpret the values of `labels` as mathtext, or as LaTeX under `text.usetex`.
    ax
        An existing Axes to plot into, if there is only one panel. Its figure keeps its own size and
        fonts.
    out
        The .pdf, .png, .svg or .eps file to write.

    Returns
    -------
    Figure
        The figure. Each algorithm's line has the algorithm's label, and data in the axis units.

    Raises
    ------
    InputError
        If a name is unknown. The message lists the valid names.

    Examples
    --------
    >>> figure = plot("results/published/paper", "scenarios", where={"studies": "core-scenarios"})
    >>> figure.axes[0].get_lines()[0].get_label()
    'greedy'
    """
    from harness.figures.custom_figure import make_figure
    from harness.figures.request import PlotRequest
    from harness.figures.style import FigureStyle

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
    return make_figure(
        runs, request, FigureStyle(font=font, font_size=font_size, style=style), ax, out
    )


def table(
    runs: "StrPath | DataFrame | Sequence[StrPath | DataFrame]",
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
    out: StrPath | None = None,
) -> "DataFrame":
    """Summarise a table of runs by group and algorithm.

    With one value, each algorithm has a column, and the best entry of each row is in bold. With a
    list of values, each value has a column, and each algorithm has a row in each group.

    Parameters
    ----------
    runs
        An output folder, a runs.csv, or a DataFrame from `load_runs`, which may be filtered. A list
        of these, or a concatenation of such DataFrames, is treated as one experiment.
    rows
        The columns, generator parameters or algorithm options to group by. None gives one group.
    value
        The value, or list of values, to show: "ratio", "excess" (percent above the reference),
        "seconds", "optimal" (the fraction of runs that reach the reference), "worst", "slowest",
        "saved" or "spread" (between repetitions). Any other name, such as "cost" or a numeric key
        of `details`, gives the arithmetic mean of that quantity.
    algorithms
        The labels of the algorithms to show, in order. By default, all are shown.
    where
        A filter that maps a column, parameter or option to the value, or list of values, to keep.
    labels
        Display names for algorithms, for the names in `value` and `rows`, and for the row values.
        Keys that match nothing are ignored.
    beside
        Additional columns to show before the algorithms, such as "best_known", if there is only one
        value. Each entry covers the same instances as the rest of its row.
    against
        The algorithm to test the others against. With one value, arrows mark the significant
        differences. With a list of values, wins and losses are also counted.
    repeats
        How the repetitions of a run are aggregated: "mean" or "best". The time of "best" is the
        total over all repetitions.
    reference
        The denominator of the ratios. "optimum" is the proven optimum, or else a lower bound.
        "best-found" is the best cost that any run found, and "best-known" is the cost of the
        best-known solution of an instance of the suite `hard`.
    matched
        Whether to restrict each row to the instances on which all its algorithms returned a
        solution. Otherwise each algorithm is summarised over all its own instances, and has a mean
        only if it returned a solution on all of them.
    caption
        The caption of the LaTeX and Markdown output.
    digits
        The number of decimals in the LaTeX and Markdown output. The default depends on the value.
    markup
        Whether `caption` and the values of `labels` are LaTeX, which is then not escaped.
    notes
        Whether the LaTeX and Markdown output has a legend below the table. The marks on the numbers
        are shown in either case.
    out
        The .tex, .md or .csv file to write. The file also marks timeouts, failures and bounds.

    Returns
    -------
    DataFrame
        The unrounded numbers. With one value, there is one column per algorithm.

    Raises
    ------
    InputError
        If a name is unknown. The message lists the valid names.

    Examples
    --------
    >>> frame = table("results/published/paper", algorithms=["greedy", "wolsey"])
    >>> list(frame.columns)
    ['greedy', 'wolsey']
    """
    from harness.tables.build import make_table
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
    folder: StrPath,
    *,
    width: float | None = None,
    font: str | None = None,
    font_size: float | None = None,
    style: str | Sequence[str] | None = None,
    subject: str | None = None,
) -> "dict[str, Figure]":
    """Return the figures of an output folder's report, as matplotlib objects to adjust and save.

    Parameters
    ----------
    folder
        An output folder.
    width
        The figure width in inches. The default is 3.4, which fits one column of a two-column paper.
    font
        The font family, such as "serif".
    font_size
        The font size in points. The default is 7.
    style
        The name or file of a matplotlib style, or a list of them.
    subject
        The algorithm that the figures are about. The default is the suite's subject.

    Returns
    -------
    dict
        The figures by name, including those that the suite omits from its report.
    """
    from harness.figures.style import FigureStyle, style_context
    from harness.report.assembly import build_sections, load_results

    with style_context(FigureStyle(width, font, font_size, style)):
        sections = build_sections(load_results(Path(folder), subject)).values()
    return {plot.name: plot.figure for section in sections for plot in section.plots}


def draw_plan(instance: "Instance", plan: "Solution | Iterable[int]") -> "Figure":
    """Plot a first-stage solution on its graph, with each scenario's recourse, as `--plot` does.

    Parameters
    ----------
    instance
        An instance on a graphic matroid.
    plan
        A `Solution`, a `Plan`, or the indices of the elements bought in the first stage.

    Returns
    -------
    Figure
        A figure with one panel per scenario, for up to six of the most likely scenarios.

    Raises
    ------
    InputError
        If the matroid is not graphic, or the graph is too large to plot.
    """
    from harness.figures.plan_drawing import plan_figure
    from harness.figures.style import style_context
    from stochmatroid import Solution, evaluate

    solution = plan if isinstance(plan, Solution) else evaluate(instance, plan)
    with style_context():
        return plan_figure(instance, "", solution)

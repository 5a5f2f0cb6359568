"""The command-line interface. Commands defer their imports, so that --help is fast."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from harness.commands.reader_options import File, Reader, with_reader_options
from harness.commands.terminal import command_context

app = typer.Typer(
    help="Benchmark harness for the two-stage stochastic matroid base problem.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
Algorithm = Annotated[
    str, Option(help="Algorithm to run: a name from `list`, or my_file.py:function.")
]
Options = Annotated[
    list[str] | None, Option(help="Set an option of the algorithm, as NAME=VALUE. Can be repeated.")
]
AddedAlgorithms = Annotated[
    list[str] | None,
    Option("--with", help="Add an algorithm, as my_file.py:function. Can be repeated."),
]
Shape = Annotated[
    str, Argument(help="A structure or generator from `list`, a real network, or a file.")
]
Parameters = Annotated[
    list[str] | None, Argument(help="Generator parameters as NAME=VALUE, such as side=6.")
]
Costs = Annotated[str | None, Option(help="Cost model to apply to a structure. Default: uniform.")]
Sheet = Annotated[str | None, Option(help="Sheet to read from an Excel workbook.")]
Plot = Annotated[
    str | None,
    Option(metavar="[IMAGE]", help="Plot the solution to an image. Default: FILE-plan.png."),
]
Subject = Annotated[str | None, Option(help="Label of the algorithm that the report is about.")]
Width = Annotated[float | None, Option(help="Figure width in inches. Default: 3.4.")]
Font = Annotated[str | None, Option(help="Font family for figures, such as serif.")]
FontSize = Annotated[float | None, Option(help="Font size in points. Default: 7.")]
Style = Annotated[
    list[str] | None, Option(help="Name or file of a matplotlib style. Can be repeated.")
]
Runs = Annotated[
    list[Path], Argument(help="Output folders or runs.csv files, treated as one experiment.")
]
Markup = Annotated[
    bool, Option("--markup", help="Interpret labels and captions as mathtext or LaTeX.")
]
Values = Annotated[
    list[str] | None,
    Option(help="Value to show, such as ratio (default), excess, seconds or optimal."),
]
AlgorithmLabels = Annotated[
    list[str] | None, Option(help="Label of an algorithm to show. Can be repeated. Default: all.")
]
Where = Annotated[
    list[str] | None, Option(help="Keep only the runs with NAME=VALUE. Can be repeated.")
]
DisplayNames = Annotated[
    list[str] | None, Option(help="Set a display name, as NAME=TEXT. Can be repeated.")
]
Scale = Annotated[str | None, Option(help="Axis scale: linear, log, or ratio (stretched near 1).")]
Repeats = Annotated[str, Option(help="How to aggregate the repetitions of a run: mean or best.")]
Reference = Annotated[
    str,
    Option(
        help="Denominator of the ratios: optimum, best-found (by any run), "
        "or best-known (for the suite `hard`)."
    ),
]
Force = Annotated[bool, Option("--force", help="Overwrite the output file if it exists.")]
Seed = Annotated[int, Option(min=0, help="Seed of the random number generators.")]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Jobs = Annotated[
    int | None, Option(min=1, max=4096, help="Number of parallel workers. Default: one per core.")
]


def _show_version(requested: bool) -> None:
    if requested:
        from importlib.metadata import version

        print(f"stochmatroid {version('stochmatroid')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if context.invoked_subcommand != "init" and "--help" not in context.obj:
        from harness.running.compiling import print_compilation_notice
        from stochmatroid.compiling.kernel import announcing_compilation

        context.with_resource(announcing_compilation(print_compilation_notice))


@app.command()
def init(
    folder: Annotated[Path, Argument(help="Folder in which to write the starter files.")],
) -> None:
    """Write an example instance, algorithm and suite to a folder."""
    from harness.commands.init import write_starter

    print(write_starter(folder))


@app.command()
def run(
    suite: Annotated[str, Argument(help="A suite name from `list`, or the path of a .toml file.")],
    out: Annotated[Path | None, Option(help="Output folder. Default: results/SUITE.")] = None,
    added: AddedAlgorithms = None,
    references: Annotated[
        str | None,
        Option(help="Reuse optima and baseline results from `published` or from a runs.csv."),
    ] = None,
    rerun_rivals: Annotated[
        bool,
        Option(
            "--rerun-rivals",
            help="With --references, reuse only exact methods and time the others locally.",
        ),
    ] = False,
    only: Annotated[
        list[str] | None,
        Option(
            metavar="PATTERN", help="Run only the blocks or instances that match. Can be repeated."
        ),
    ] = None,
    seeds: Annotated[int | None, Option(min=1, help="Number of seeds per block.")] = None,
    dry_run: Annotated[
        bool,
        Option("--dry-run", help="Show which runs would be computed and why, and run nothing."),
    ] = False,
    keep_rows: Annotated[
        bool,
        Option("--keep-rows", help="Reuse cached results even if data files have changed."),
    ] = False,
    rerun: Annotated[
        list[str] | None,
        Option(metavar="LABEL", help="Recompute this algorithm's results. Can be repeated."),
    ] = None,
    subject: Subject = None,
    data: Annotated[
        Path | None, Option(help="Folder that contains the suite's instance files.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(help="Address of a Dask scheduler to run on.")] = None,
    report: Annotated[bool, Option(help="Also write tables, figures and report.html.")] = True,
    width: Width = None,
    font: Font = None,
    font_size: FontSize = None,
    style: Style = None,
) -> None:
    """Run a suite, or resume it."""
    from harness.commands.run import preview_suite, run_suite
    from harness.commands.run_options import RunOptions, default_out

    out = out or default_out(suite, added or [])
    options = RunOptions(
        out=out,
        added=added or [],
        references=references,
        subject=subject,
        data=data,
        workers=jobs,
        scheduler=scheduler,
        rerun_rivals=rerun_rivals,
        only=only or [],
        seeds=seeds,
        dry_run=dry_run,
        keep_rows=keep_rows,
        rerun=rerun or [],
    )
    if dry_run:
        preview_suite(suite, options)
        return
    figure_style = _figure_style(width, font, font_size, style) if report else None
    code, _ = run_suite(suite, options, figure_style)
    raise typer.Exit(code)


@app.command()
def plot(
    folders: Runs,
    out: Annotated[Path, Option(help="Output file: .pdf, .png, .svg or .eps.")],
    x: Annotated[
        str | None, Option(help="Column, parameter or option on the x axis, such as rank.")
    ] = None,
    y: Values = None,
    kind: Annotated[
        str, Option(help="Type of plot: sweep, dots, box, scatter, solved, profile or progress.")
    ] = "sweep",
    algorithm: AlgorithmLabels = None,
    panels: Annotated[
        str | None,
        Option(help="Plot one panel for each value of this column, parameter or option."),
    ] = None,
    where: Where = None,
    label: DisplayNames = None,
    color: Annotated[
        list[str] | None, Option(help="Set an algorithm's colour, as LABEL=COLOUR.")
    ] = None,
    line: Annotated[
        list[str] | None,
        Option(help="Set a property of an algorithm's line, as LABEL:PROPERTY=VALUE."),
    ] = None,
    markup: Markup = False,
    xscale: Scale = None,
    yscale: Scale = None,
    sharey: Annotated[
        bool, Option("--sharey", help="Use the same y axis in all panels that show one value.")
    ] = False,
    repeats: Repeats = "mean",
    reference: Reference = "optimum",
    width: Width = None,
    height: Annotated[
        float | None, Option(help="Figure height in inches. Default: automatic.")
    ] = None,
    font: Font = None,
    font_size: FontSize = None,
    style: Style = None,
) -> None:
    """Plot a custom figure from the results of a suite."""
    from harness.commands.plot_arguments import parse_filters, parse_line_properties, parse_pairs
    from harness.figures.custom_figure import make_figure
    from harness.figures.request import PlotRequest
    from harness.figures.style import COLUMN_WIDTH

    request = PlotRequest(
        x=x,
        y=y or "ratio",
        kind=kind,
        algorithms=algorithm,
        panels=panels,
        where=parse_filters(where),
        labels=parse_pairs(label),
        colors=parse_pairs(color),
        lines=parse_line_properties(line),
        xscale=xscale,
        yscale=yscale,
        sharey=sharey,
        size=None if height is None else (width or COLUMN_WIDTH, height),
        repeats=repeats,
        reference=reference,
        markup=markup,
    )
    make_figure(folders, request, _figure_style(width, font, font_size, style), ax=None, out=out)
    print(f"Figure: {out}")


@app.command()
def table(
    folders: Runs,
    rows: Annotated[
        list[str] | None, Option(help="Column, parameter or option to group by. Default: family.")
    ] = None,
    value: Values = None,
    algorithm: AlgorithmLabels = None,
    out: Annotated[
        Path | None, Option(help="Output file: .tex, .md or .csv. Default: standard output.")
    ] = None,
    where: Where = None,
    label: DisplayNames = None,
    beside: Annotated[
        list[str] | None, Option(help="Additional column to show, such as best_known.")
    ] = None,
    against: Annotated[
        str | None, Option(help="Test the other algorithms against the one with this label.")
    ] = None,
    repeats: Repeats = "mean",
    reference: Reference = "optimum",
    matched: Annotated[
        bool, Option(help="Use only the instances on which all algorithms returned a solution.")
    ] = True,
    caption: Annotated[str | None, Option(help="Caption of the table.")] = None,
    digits: Annotated[
        int | None, Option(help="Number of decimals. Default: depends on the value.")
    ] = None,
    markup: Markup = False,
    notes: Annotated[bool, Option(help="Write a legend below the table.")] = True,
) -> None:
    """Make a custom table from the results of a suite."""
    from harness.commands.plot_arguments import parse_filters, parse_pairs
    from harness.tables.build import make_table
    from harness.tables.request import TableRequest

    values = value or ["ratio"]
    request = TableRequest(
        rows=rows or "family",
        value=values[0] if len(values) == 1 else values,
        algorithms=algorithm,
        where=parse_filters(where),
        labels=parse_pairs(label),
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
    result, _ = make_table(folders, request, out, is_printed=True)
    print(result.markdown().rstrip() if out is None else f"Table: {out}")


@app.command()
@with_reader_options
def solve(
    read: Reader,
    file: File,
    algorithm: Algorithm = "greedy",
    time_limit: Annotated[
        float | None, Option(help="Time limit in seconds. Default: no limit.")
    ] = None,
    seed: Seed = 0,
    as_json: Json = False,
    solver: Annotated[
        str | None, Option(help="Solver for milp and milp-plain: cbc (default) or highs.")
    ] = None,
    option: Options = None,
    threads: Annotated[
        int | None,
        Option(
            min=1, help="Number of threads. Default: one per core for a large instance, else 1."
        ),
    ] = None,
    plot: Plot = None,
) -> None:
    """Solve one instance with one algorithm."""
    from harness.commands.algorithm_runner import open_runner
    from harness.commands.name_values import parse_settings
    from harness.commands.solve import solve as solve_one

    options = parse_settings([*(option or []), *([f"solver={solver}"] if solver else [])])
    with open_runner(time_limit, seed, threads) as runner:
        raise typer.Exit(
            solve_one(read, algorithm, options, runner, as_json, _plot_path(plot, file))
        )


@app.command()
@with_reader_options
def compare(
    read: Reader,
    file: File,
    added: AddedAlgorithms = None,
    time_limit: Annotated[float, Option(help="Time limit in seconds for each algorithm.")] = 60,
    seed: Seed = 0,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Run every applicable algorithm on one instance.

    The output compares their costs and times, and lists the best first-stage solution.
    """
    from harness.commands.algorithm_runner import interpret_if_tiny, open_runner
    from harness.commands.compare import compare as compare_all

    with open_runner(time_limit, seed) as runner, interpret_if_tiny(instance := read()):
        raise typer.Exit(
            compare_all(instance, added or [], runner, as_json, _plot_path(plot, file))
        )


@app.command()
@with_reader_options
def evaluate(
    read: Reader,
    file: File,
    plan: Annotated[
        str,
        Argument(
            help="The solution: a file from `solve --json`, or indices or labels such as 0,3."
        ),
    ],
    labels: Annotated[
        bool, Option("--labels", help="Read numbers in the solution as labels, not as indices.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Evaluate a given first-stage solution.

    The output has its expected cost, its cost in each scenario, and the mean of the worst 5%.
    """
    from harness.commands.algorithm_runner import interpret_if_tiny
    from harness.commands.evaluate import format_evaluation, read_first_stage

    instance = read()
    with interpret_if_tiny(instance):
        print(format_evaluation(instance, read_first_stage(plan, instance, labels), as_json))


@app.command()
@with_reader_options
def export(
    read: Reader,
    file: File,
    out: Annotated[Path, Option(help="Output file: .mps or .lp.")],
    force: Force = False,
) -> None:
    """Write an instance as an integer program.

    The file can be read by solvers such as Gurobi, CPLEX, SCIP and HiGHS.
    """
    from harness.commands.export import export as write
    from harness.commands.generate import check_overwrite

    check_overwrite(out, force)
    print(write(read(), out))


@app.command()
def saa(
    shape: Shape,
    parameters: Parameters = None,
    costs: Costs = None,
    sheet: Sheet = None,
    algorithm: Algorithm = "branch-bound",
    option: Options = None,
    scenarios: Annotated[int, Option(min=1, help="Number of scenarios in each sample.")] = 20,
    candidates: Annotated[
        int, Option(min=1, help="Number of samples from which candidate solutions are computed.")
    ] = 4,
    replications: Annotated[
        int, Option(min=2, help="Number of samples used to bound the optimality gap.")
    ] = 20,
    test_scenarios: Annotated[
        int, Option(min=2, help="Number of scenarios on which the solution is evaluated.")
    ] = 2000,
    confidence: Annotated[
        float, Option(help="Confidence level of the cost interval and the gap bound.")
    ] = 0.95,
    time_limit: Annotated[float, Option(min=0, help="Time limit in seconds for each sample.")] = 10,
    seed: Seed = 0,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Solve a problem by sample average approximation.

    The output estimates the solution's true cost and bounds its optimality gap.
    """
    from harness.commands.name_values import parse_settings
    from harness.commands.saa import run_saa
    from harness.running import building
    from harness.suites import algorithm_specs

    request = _instance_request(shape, costs, parameters, sheet, seed)
    sizes = {"scenarios": scenarios, "test_scenarios": test_scenarios}
    sizes = {name: request.parameters.pop(name, size) for name, size in sizes.items()}
    spec = request.spec()
    source = building.distribution(spec.recipe, seed, spec.attachments)
    method = algorithm_specs.specify(algorithm, parse_settings(option or []))
    counts = {"candidates": candidates, "replications": replications, **sizes}
    print(
        run_saa(
            source,
            method,
            jobs,
            as_json,
            **counts,
            confidence=confidence,
            time_limit=time_limit,
            seed=seed,
        )
    )


@app.command()
def generate(
    shape: Shape,
    parameters: Parameters = None,
    costs: Costs = None,
    sheet: Sheet = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(help="JSON file for the instance. Default: standard output.")
    ] = None,
    force: Force = False,
) -> None:
    """Generate one instance, exactly as a suite would."""
    from harness.commands.generate import generate as write

    write(_instance_request(shape, costs, parameters, sheet, seed), out, force)


@app.command("worst-case")
def worst_case(
    shape: Shape,
    parameters: Parameters = None,
    algorithm: Algorithm = "greedy",
    option: Options = None,
    time_limit: Annotated[float, Option(min=0, help="Time limit in seconds for the search.")] = 60,
    trials: Annotated[
        int | None,
        Option(min=1, help="Stop after this number of trials, for a reproducible search."),
    ] = None,
    seeds: Annotated[
        int, Option(min=1, help="Number of seeds over which a randomised algorithm is averaged.")
    ] = 16,
    costs: Costs = None,
    sheet: Sheet = None,
    seed: Seed = 0,
    out: Annotated[Path, Option(help="JSON file for the worst instance found.")] = Path(
        "worst-case.json"
    ),
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Search for costs that maximise an algorithm's ratio.

    The ratio is the cost of the algorithm's solution divided by the optimal cost.
    """
    from harness.commands.generate import check_overwrite
    from harness.commands.name_values import parse_settings
    from harness.commands.worst_case import Target
    from harness.commands.worst_case import worst_case as search
    from harness.suites import algorithm_specs

    check_overwrite(out, force)
    spec = algorithm_specs.specify(algorithm, parse_settings(option or []))
    start = _instance_request(shape, costs, parameters, sheet, seed).instance()
    search(start, Target(spec, seed, seeds), time_limit, trials, out, as_json)


@app.command()
def report(
    folder: Annotated[Path, Argument(help="Output folder of a suite.")],
    subject: Subject = None,
    width: Width = None,
    font: Font = None,
    font_size: FontSize = None,
    style: Style = None,
) -> None:
    """Regenerate the tables, figures and report.html of a suite."""
    from harness.commands.run import regenerate_report

    regenerate_report(folder, _figure_style(width, font, font_size, style), subject)


@app.command()
def verify(
    target: Annotated[Path, Argument(help="Output folder of a suite, or a published runs.csv.")],
    published: Annotated[
        Path | None, Argument(help="A runs.csv to compare with the folder's results.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Check stored solutions, or reproduce published costs."""
    from harness.commands.verify import verify as check

    raise typer.Exit(check(target, published, jobs))


@app.command("list")
def list_names(
    what: Annotated[str, Argument(help="Pass `networks` to list the real networks instead.")] = "",
) -> None:
    """List the built-in algorithms, generators and suites.

    The list also has the structures and cost models, and all parameters.
    """
    from harness.commands.listing import format_catalogue, format_networks

    print(format_networks() if what.lower() == "networks" else format_catalogue())


@app.command("compile")
def compile_kernels(
    kinds: Annotated[
        list[str] | None,
        Argument(help="Kinds of matroid: graphic, linear or partition. Default: all."),
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Compile the kernels now instead of on first use."""
    from harness.commands import compile as command

    print(command.compile_kernels(kinds or [], jobs))


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. This function always raises SystemExit."""
    arguments = _fill_plot_value(sys.argv[1:] if arguments is None else arguments)
    with command_context():
        app(arguments, prog_name="stochmatroid", obj=arguments)


def _instance_request(
    shape: str, costs: str | None, arguments: list[str] | None, sheet: str | None, seed: int
) -> Any:
    from harness.commands.instance_request import InstanceRequest
    from harness.commands.name_values import parse_settings

    sheet_option = {} if sheet is None else {"sheet": sheet}
    return InstanceRequest(shape, costs, parse_settings(arguments or []) | sheet_option, seed)


def _figure_style(*settings: Any) -> Any:
    from harness.figures.style import FigureStyle

    return FigureStyle(*settings)


def _plot_path(plot: str | None, file: Path) -> Path | None:
    return None if plot is None else Path(plot or f"{file.stem}-plan.png")


def _fill_plot_value(arguments: list[str]) -> list[str]:
    """Give a bare --plot an empty value, because typer does not support optional values."""
    following = [*arguments[1:], ""]
    return [
        "--plot=" if word == "--plot" and not after.lower().endswith(PLOT_SUFFIXES) else word
        for word, after in zip(arguments, following, strict=False)
    ]


if __name__ == "__main__":
    main()

"""The command line. Commands import their work when called, so that --help is instant."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from harness.commands.reading import File, Reader, reads_instance
from harness.commands.terminal import as_a_command

app = typer.Typer(
    help="Benchmark harness for the two-stage stochastic matroid base problem.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
Algorithm = Annotated[str, Option(help="A name from `list`, or my_file.py:function.")]
Options = Annotated[list[str] | None, Option(help="An algorithm's option, as NAME=VALUE.")]
Added = Annotated[list[str] | None, Option("--with", help="Add my_file.py:function.")]
Shape = Annotated[str, Argument(help="A name from `list`, a real network, or a file.")]
Parameters = Annotated[list[str] | None, Argument(help="As NAME=VALUE, such as side=6.")]
Costs = Annotated[str | None, Option(help="For a structure. Default: uniform.")]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook that has several.")]
Plot = Annotated[
    str | None, Option(metavar="[IMAGE]", help="Draw the plan, by default to FILE-plan.png.")
]
Subject = Annotated[str | None, Option(help="The label of the algorithm to report on.")]
Width = Annotated[float | None, Option(help="Of figures, in inches. Default: 3.4.")]
Font = Annotated[str | None, Option(help="Of figures, such as serif.")]
FontSize = Annotated[float | None, Option(help="In points. Default: 7.")]
Style = Annotated[list[str] | None, Option(help="A matplotlib style, by name or file.")]
Runs = Annotated[list[Path], Argument(help="Output folders or runs.csv files, taken as one.")]
Markup = Annotated[bool, Option("--markup", help="Labels and captions are mathtext or LaTeX.")]
Values = Annotated[list[str] | None, Option(help="ratio (default), excess, seconds or optimal.")]
Labels = Annotated[list[str] | None, Option(help="A label, once for each. Default: all.")]
Where = Annotated[list[str] | None, Option(help="Keep the runs with NAME=VALUE.")]
Renamed = Annotated[list[str] | None, Option(help="Show a name as other text: NAME=TEXT.")]
Scale = Annotated[str | None, Option(help="linear, log, or ratio (stretched near 1).")]
Repeats = Annotated[str, Option(help="Of repeated runs, take the mean or the best.")]
Reference = Annotated[
    str, Option(help="optimum, best-found (by any run), or best-known (for the suite hard).")
]
Force = Annotated[bool, Option("--force", help="Replace the file if it exists.")]
Seed = Annotated[int, Option(min=0, help="Seed for whatever is random.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Jobs = Annotated[int | None, Option(min=1, max=4096, help="Runs at once. Default: one per core.")]


def _show_version(asked: bool) -> None:
    if asked:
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
        from harness.running.compiling import say_compiling
        from stochmatroid.compiling.kernel import announcing_compilation

        context.with_resource(announcing_compilation(say_compiling))


@app.command()
def init(folder: Annotated[Path, Argument(help="Where to write it.")]) -> None:
    """Write a working starter: a table, an algorithm and a suite."""
    from harness.commands.init import write_starter

    print(write_starter(folder))


@app.command()
def run(
    suite: Annotated[str, Argument(help="A name from `list`, or the path of a .toml file.")],
    out: Annotated[Path | None, Option(help="Output folder. Default: results/SUITE.")] = None,
    added: Added = None,
    references: Annotated[
        str | None, Option(help="Borrow optima and rivals' runs from `published`, or a runs.csv.")
    ] = None,
    rerun_rivals: Annotated[
        bool, Option("--rerun-rivals", help="Borrow only the exact methods, to time the rest here.")
    ] = False,
    only: Annotated[
        list[str] | None, Option(metavar="PATTERN", help="Run these blocks or instances, by name.")
    ] = None,
    seeds: Annotated[int | None, Option(min=1, help="So many seeds in every block.")] = None,
    dry_run: Annotated[
        bool,
        Option("--dry-run", help="Say what is done, what is to compute and why, and run nothing."),
    ] = False,
    keep_rows: Annotated[
        bool,
        Option("--keep-rows", help="Keep your code's rows, though data in its folder changed."),
    ] = False,
    rerun: Annotated[
        list[str] | None, Option(metavar="LABEL", help="Compute this algorithm's rows anew.")
    ] = None,
    subject: Subject = None,
    data: Annotated[Path | None, Option(help="The folder of the suite's instance files.")] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(help="Address of a Dask scheduler to run on.")] = None,
    report: Annotated[bool, Option(help="Also write tables, figures and report.html.")] = True,
    width: Width = None,
    font: Font = None,
    font_size: FontSize = None,
    style: Style = None,
) -> None:
    """Run a suite, or what is still missing of it."""
    from harness.commands.run import preview, run_suite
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
        preview(suite, options)
        return
    look = _look(width, font, font_size, style) if report else None
    code, _ = run_suite(suite, options, look)
    raise typer.Exit(code)


@app.command()
def plot(
    folders: Runs,
    out: Annotated[Path, Option(help="A .pdf, .png, .svg or .eps file.")],
    x: Annotated[str | None, Option(help="A column, parameter or option, such as rank.")] = None,
    y: Values = None,
    kind: Annotated[
        str, Option(help="sweep, dots, box, scatter, solved, profile or progress.")
    ] = "sweep",
    algorithm: Labels = None,
    panels: Annotated[str | None, Option(help="A panel for each value of this name.")] = None,
    where: Where = None,
    label: Renamed = None,
    color: Annotated[list[str] | None, Option(help="As LABEL=COLOUR.")] = None,
    line: Annotated[list[str] | None, Option(help="As LABEL:PROPERTY=VALUE.")] = None,
    markup: Markup = False,
    xscale: Scale = None,
    yscale: Scale = None,
    sharey: Annotated[bool, Option("--sharey", help="Give the panels one scale.")] = False,
    repeats: Repeats = "mean",
    reference: Reference = "optimum",
    width: Width = None,
    height: Annotated[float | None, Option(help="In inches. Default: what it needs.")] = None,
    font: Font = None,
    font_size: FontSize = None,
    style: Style = None,
) -> None:
    """Draw one figure of your choice from a folder's runs."""
    from harness.commands.exhibits import lines_of, pairs_of, where_of
    from harness.figures.making import make_figure
    from harness.figures.request import PlotRequest
    from harness.figures.style import COLUMN_WIDTH

    request = PlotRequest(
        x=x,
        y=y or "ratio",
        kind=kind,
        algorithms=algorithm,
        panels=panels,
        where=where_of(where),
        labels=pairs_of(label),
        colors=pairs_of(color),
        lines=lines_of(line),
        xscale=xscale,
        yscale=yscale,
        sharey=sharey,
        size=None if height is None else (width or COLUMN_WIDTH, height),
        repeats=repeats,
        reference=reference,
        markup=markup,
    )
    make_figure(folders, request, _look(width, font, font_size, style), ax=None, out=out)
    print(f"Figure: {out}")


@app.command()
def table(
    folders: Runs,
    rows: Annotated[
        list[str] | None, Option(help="A column, parameter or option. Default: family.")
    ] = None,
    value: Values = None,
    algorithm: Labels = None,
    out: Annotated[Path | None, Option(help="A .tex, .md or .csv file. Default: print it.")] = None,
    where: Where = None,
    label: Renamed = None,
    beside: Annotated[list[str] | None, Option(help="A column to add, such as best_known.")] = None,
    against: Annotated[str | None, Option(help="Test the others against this one.")] = None,
    repeats: Repeats = "mean",
    reference: Reference = "optimum",
    matched: Annotated[bool, Option(help="Use only the instances that all ran on.")] = True,
    caption: Annotated[str | None, Option(help="A sentence.")] = None,
    digits: Annotated[int | None, Option(help="Decimals. Default: what suits the value.")] = None,
    markup: Markup = False,
    notes: Annotated[bool, Option(help="Write a legend below the table.")] = True,
) -> None:
    """Make one table of your choice from a folder's runs."""
    from harness.commands.exhibits import pairs_of, where_of
    from harness.tables.making import make_table
    from harness.tables.request import TableRequest

    values = value or ["ratio"]
    request = TableRequest(
        rows=rows or "family",
        value=values[0] if len(values) == 1 else values,
        algorithms=algorithm,
        where=where_of(where),
        labels=pairs_of(label),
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
    made, _ = make_table(folders, request, out, is_printed=True)
    print(made.markdown().rstrip() if out is None else f"Table: {out}")


@app.command()
@reads_instance
def solve(
    read: Reader,
    file: File,
    algorithm: Algorithm = "greedy",
    time_limit: Annotated[float | None, Option(help="Seconds. Default: no limit.")] = None,
    seed: Seed = 0,
    as_json: Json = False,
    solver: Annotated[str | None, Option(help="For milp: cbc (default) or highs.")] = None,
    option: Options = None,
    threads: Annotated[
        int | None, Option(min=1, help="Default: all cores, if it is large.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Solve one instance with one algorithm."""
    from harness.commands.attempts import attempts
    from harness.commands.name_values import parse_settings
    from harness.commands.solve import solve as solve_one

    options = parse_settings([*(option or []), *([f"solver={solver}"] if solver else [])])
    with attempts(time_limit, seed, threads) as runner:
        raise typer.Exit(solve_one(read, algorithm, options, runner, as_json, _image(plot, file)))


@app.command()
@reads_instance
def compare(
    read: Reader,
    file: File,
    added: Added = None,
    time_limit: Annotated[float, Option(help="Seconds for each algorithm.")] = 60,
    seed: Seed = 0,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Run every applicable algorithm on one instance, and say what to buy now."""
    from harness.commands.attempts import attempts, sparing_compilation
    from harness.commands.compare import compare as compare_all

    with attempts(time_limit, seed) as runner, sparing_compilation(instance := read()):
        raise typer.Exit(compare_all(instance, added or [], runner, as_json, _image(plot, file)))


@app.command()
@reads_instance
def evaluate(
    read: Reader,
    file: File,
    plan: Annotated[str, Argument(help="A file from `solve --json`; or indices or labels: 0,3")],
    labels: Annotated[bool, Option("--labels", help="Numbers in the plan are labels.")] = False,
    as_json: Json = False,
) -> None:
    """Price a given first stage: in expectation, by scenario, and in the worst 5%."""
    from harness.commands.attempts import sparing_compilation
    from harness.commands.evaluate import plan_from, priced

    instance = read()
    with sparing_compilation(instance):
        print(priced(instance, plan_from(plan, instance, labels), as_json))


@app.command()
@reads_instance
def export(
    read: Reader,
    file: File,
    out: Annotated[Path, Option(help="A new .mps or .lp file.")],
    force: Force = False,
) -> None:
    """Write a complete integer program, for Gurobi, CPLEX, SCIP or HiGHS."""
    from harness.commands.export import export as write
    from harness.commands.generate import refuse_to_replace

    refuse_to_replace(out, force)
    print(write(read(), out))


@app.command()
def saa(
    shape: Shape,
    parameters: Parameters = None,
    costs: Costs = None,
    sheet: Sheet = None,
    algorithm: Algorithm = "branch-bound",
    option: Options = None,
    scenarios: Annotated[int, Option(min=1, help="In each sample.")] = 20,
    candidates: Annotated[int, Option(min=1, help="Samples to plan on.")] = 4,
    replications: Annotated[int, Option(min=2, help="Samples for the bound on the gap.")] = 20,
    test_scenarios: Annotated[int, Option(min=2, help="To price the plan on.")] = 2000,
    confidence: Annotated[float, Option(help="Of the interval and the bound.")] = 0.95,
    time_limit: Annotated[float, Option(min=0, help="Seconds for each sample.")] = 10,
    seed: Seed = 0,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Plan on sampled scenarios, and bound the plan's true cost and its gap to the optimum."""
    from harness.commands.name_values import parse_settings
    from harness.commands.saa import approximate
    from harness.running import building
    from harness.suites import algorithm_specs

    request = _request(shape, costs, parameters, sheet, seed)
    sizes = {"scenarios": scenarios, "test_scenarios": test_scenarios}
    sizes = {name: request.parameters.pop(name, size) for name, size in sizes.items()}
    spec = request.spec()
    source = building.distribution(spec.recipe, seed, spec.attachments)
    method = algorithm_specs.specify(algorithm, parse_settings(option or []))
    counts = {"candidates": candidates, "replications": replications, **sizes}
    print(
        approximate(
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
    out: Annotated[Path | None, Option(help="A new JSON file. Default: print it.")] = None,
    force: Force = False,
) -> None:
    """Write the instance that a suite would make from these parameters."""
    from harness.commands.generate import generate as write

    write(_request(shape, costs, parameters, sheet, seed), out, force)


@app.command("worst-case")
def worst_case(
    shape: Shape,
    parameters: Parameters = None,
    algorithm: Algorithm = "greedy",
    option: Options = None,
    time_limit: Annotated[float, Option(min=0, help="Seconds for the search.")] = 60,
    trials: Annotated[int | None, Option(min=1, help="Stop after so many, reproducibly.")] = None,
    seeds: Annotated[int, Option(min=1, help="For a randomised algorithm's mean.")] = 16,
    costs: Costs = None,
    sheet: Sheet = None,
    seed: Seed = 0,
    out: Annotated[Path, Option(help="A new JSON file.")] = Path("worst-case.json"),
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Search for the costs on which an algorithm is furthest from the optimum."""
    from harness.commands.generate import refuse_to_replace
    from harness.commands.name_values import parse_settings
    from harness.commands.worst_case import Target
    from harness.commands.worst_case import worst_case as search
    from harness.suites import algorithm_specs

    refuse_to_replace(out, force)
    spec = algorithm_specs.specify(algorithm, parse_settings(option or []))
    start = _request(shape, costs, parameters, sheet, seed).instance()
    search(start, Target(spec, seed, seeds), time_limit, trials, out, as_json)


@app.command()
def report(
    folder: Annotated[Path, Argument(help="The output folder of a run.")],
    subject: Subject = None,
    width: Width = None,
    font: Font = None,
    font_size: FontSize = None,
    style: Style = None,
) -> None:
    """Draw tables, figures and report.html again, without solving."""
    from harness.commands.run import redraw

    redraw(folder, _look(width, font, font_size, style), subject)


@app.command()
def verify(
    target: Annotated[Path, Argument(help="The output folder of a run, or a published runs.csv.")],
    published: Annotated[
        Path | None, Argument(help="A runs.csv to compare the folder with.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Price stored solutions again, and say which published costs are reproduced."""
    from harness.commands.verify import verify as check

    raise typer.Exit(check(target, published, jobs))


@app.command("list")
def list_names(
    what: Annotated[str, Argument(help="`networks` lists the real networks.")] = "",
) -> None:
    """List algorithms, structures, cost models, generators and suites."""
    from harness.commands.listing import listing, networks

    print(networks() if what.lower() == "networks" else listing())


@app.command("compile")
def compile_kernels(
    kinds: Annotated[
        list[str] | None, Argument(help="graphic, linear or partition. Default: all.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Compile the kernels now, so that no later command waits for them."""
    from harness.commands import compile as command

    print(command.compile_kernels(kinds or [], jobs))


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. It always ends by raising SystemExit."""
    words = _with_plot_value(sys.argv[1:] if arguments is None else arguments)
    with as_a_command():
        app(words, prog_name="stochmatroid", obj=words)


def _request(
    shape: str, costs: str | None, words: list[str] | None, sheet: str | None, seed: int
) -> Any:
    from harness.commands.name_values import parse_settings
    from harness.commands.request import Request

    chosen = {} if sheet is None else {"sheet": sheet}
    return Request(shape, costs, parse_settings(words or []) | chosen, seed)


def _look(*settings: Any) -> Any:
    from harness.figures.style import Look

    return Look(*settings)


def _image(plot: str | None, file: Path) -> Path | None:
    return None if plot is None else Path(plot or f"{file.stem}-plan.png")


def _with_plot_value(arguments: list[str]) -> list[str]:
    """Give a bare --plot an empty value, since typer has no option whose value is optional."""
    following = [*arguments[1:], ""]
    return [
        "--plot=" if word == "--plot" and not after.lower().endswith(PLOT_SUFFIXES) else word
        for word, after in zip(arguments, following, strict=False)
    ]


if __name__ == "__main__":
    main()

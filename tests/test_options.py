"""Tests that every option of every command has an effect.

Most checks run a command twice. The effect must appear with the option, and be absent without it.
"""

import json
import shlex
import shutil
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
import typer.main
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

from harness.cli import app
from tests.support.commands import cli
from tests.support.known import ROOT
from tests.support.runs import lines_of

READER_COMMANDS = {
    "solve": "solve {}",
    "compare": "compare {}",
    "evaluate": "evaluate {} 0",
    "export": "export {} --out model.lp",
}
# With its options, each file below is read as the same instance as PLAIN_CSV.
PLAIN_CSV = "a,b,now,calm,storm\nprobability,,,0.5,0.5\nx,y,4,1,9\n"
READER_OPTIONS = {
    "table.data --format csv": PLAIN_CSV,
    "odd.csv --nodes p,q --first-stage z --scenarios s,t": "s,t,z,p,q\n1,9,4,7,8\n",
    "more.csv --ignore junk": "a,b,now,calm,storm,junk\nx,y,4,1,9,0\n",
    "long.csv --scenario-column year": "a,b,now,year,cost\nx,y,4,1,1\nx,y,4,2,9\n",
    "odds.csv --probabilities 0.5,0.5": PLAIN_CSV.replace("0.5,0.5", "1,0"),
    "cyrillic.csv --encoding cp1251 --ignore шум": "a,b,now,calm,storm,шум\nx,y,4,1,9,0\n",
    "marks.csv --decimal ,": "a;b;now;calm;storm\nx;y;4,000;1,000;9,000\n",
    "half.csv --first-stage-scale 2": PLAIN_CSV.replace(",4,", ",2,"),
    "book.xlsx --sheet right": None,
}
SAA = "saa grid side=3 --candidates 1 --replications 2 --test-scenarios 5 --scenarios 2 --jobs 1"
WAITING_SAA = f"{SAA} --json --algorithm wait"
SEARCH = "worst-case grid side=2 --trials 2 --algorithm wait --force"
LOGGED_SEARCH = "worst-case grid side=2 --trials 1 --force --algorithm mine.py:logs"
TABLE = "table few"
FAMILIES = ["grid/outage", "set-cover"]
# Entries are (command, option to add, text that the output then contains).
OUTPUT_CHECKS = [
    ("", "--version", "stochmatroid 1."),
    ("solve roads.csv", "--json", '"cost": 20.25'),
    ("solve roads.csv --json", "--algorithm wait", '"cost": 24.5'),
    ("solve roads.csv --json --algorithm milp", "--solver highs", '"solver": "highs"'),
    ("solve roads.csv --json", "--option grid_steps=8", '"cost": 19.4'),
    ("solve roads.csv --json --algorithm mine.py:picks", "--seed 5", '"first_stage": [5]'),
    ("solve roads.csv --json --algorithm mine.py:timed", "--time-limit 6", '"first_stage": [6]'),
    ("solve roads.csv", "--plot p.png", "PNG"),
    ("compare data/one.csv", "--json", '"reference": 4'),
    ("compare data/one.csv", "--with mine.py:picks", "picks"),
    ("compare data/one.csv", "--plot", "one-plan.png"),
    ("compare data/one.csv --with mine.py:logs", "--seed 5", "log: 5 "),
    ("compare data/one.csv --with mine.py:logs_limit", "--time-limit 7", "log: 7.0"),
    ("evaluate roads.csv 0", "--json", '"first_stage": [0]'),
    ("evaluate named.csv 7 --json", "--labels", '"first_stage": [0]'),
    ("export roads.csv", "--out new.lp", "new.lp"),
    ("export roads.csv --out taken.lp", "--force", "variables"),
    ("generate grid side=2", "--costs outage", "grid/outage"),
    ("generate grid side=2", "--seed 3", "seed=3"),
    ("generate grid side=2 --force", "--out taken.json", "taken.json now holds {"),
    ("generate grid side=2 --out taken.json", "--force", "taken.json now holds {"),
    ("generate book.xlsx --costs uniform", "--sheet path", '"z"'),
    (SAA, "--confidence 0.8", "80%"),
    (SAA, "--json", '"gap_bound"'),
    (f"{SAA} --json", "--algorithm wait", '"algorithm": "wait"'),
    (WAITING_SAA, "--costs nonsense", "unknown cost model"),
    (f"{SAA} --json --algorithm mine.py:timed", "--time-limit 3", '"first_stage": [3]'),
    (f"{SAA} --json --algorithm threshold", "--option alpha=0", "alpha=0"),
    (WAITING_SAA, "--seed 9", '"seed": 9'),
    (WAITING_SAA, "--scenarios 3", '"scenarios": 3'),
    (WAITING_SAA, "--candidates 2", '"candidates": 2'),
    (WAITING_SAA, "--replications 3", '"replications": 3'),
    (WAITING_SAA, "--test-scenarios 7", '"test_scenarios": 7'),
    (SAA.replace("grid side=3", "book.xlsx --costs uniform"), "--sheet path", "True cost"),
    (SEARCH, "--json", '"trials": 2'),
    (f"{SEARCH} --json", "--trials 3", '"trials": 3'),
    (f"{SEARCH} --json", "--algorithm buy-now", '"buy-now"'),
    (SEARCH, "--out new.json", "new.json"),
    (SEARCH.replace("--force", "--out taken.json"), "--force", "taken.json now holds {"),
    (SEARCH, "--costs nonsense", "unknown cost model"),
    (SEARCH.replace("grid side=2", "book.xlsx --costs uniform"), "--sheet path", "trials"),
    (f"{LOGGED_SEARCH} --seeds 2", "--option prefix=#", "#0 #1 "),
    (f"{LOGGED_SEARCH} --seeds 2", "--seed 7", "7 8 7 8"),
    (LOGGED_SEARCH, "--seeds 3", "0 1 2 0 1 2"),
    ("run grids.toml --no-report", "--dry-run", "total 4 4"),
    ("run grids.toml --dry-run", "--only small", "total 2 2"),
    ("run grids.toml --dry-run", "--seeds 5", "total 10 10"),
    ("run grids.toml --dry-run", "--with wait", "total 4 8"),
    ("run a.toml --dry-run", "--data data", "total 1 2"),
    ("run grids.toml --no-report", "--out elsewhere", "elsewhere/runs.csv"),
    ("run grids.toml --no-report", "--scheduler nonsense://x", "nonsense"),
    ("run grids.toml --only small", "--no-report", "Runs: "),
    ("run grids.toml --only small --no-report", "--report", "Report: "),
    ("run baseline.toml --no-report", "--references published", "1 published result is"),
    (
        "run baseline.toml --no-report --references published",
        "--rerun-rivals",
        "0 published results",
    ),
    (TABLE, "--rows seed", "| seed |"),
    (TABLE, "--value seconds", "median time"),
    (TABLE, "--algorithm wolsey", "| n | wolsey |"),
    (TABLE, "--where family=nothing", "nothing"),
    (TABLE, "--label greedy=Ours", "Ours"),
    (TABLE, "--caption Hello", "Hello"),
    (TABLE, "--no-notes", "| Left out: "),
    (f"{TABLE} --no-notes", "--notes", "in bold"),
    (TABLE, "--digits 1", "| 1.6‡ | **1.0‡** |"),
    (f"{TABLE} --caption $n$", "--markup", "$n$ |"),
    (TABLE, "--out t.tex", "Table: t.tex"),
    (TABLE, "--reference best-known", "best-known solution"),
    (f"{TABLE} --rows instance", "--beside elements", "| elements |"),
    (f"{TABLE} --value ratio --value worst", "--against wolsey", "against wolsey"),
    (TABLE, "--repeats best", "best of its repetitions"),
    (TABLE, "--no-matched", "| grid/outage | 6 |"),
    (f"{TABLE} --no-matched", "--matched", "| grid/outage | 5 |"),
    ("plot few --x rank", "--out p.png", "PNG"),
    ("plot few --x rank --out p.png", "--reference best-known", "is the best-known solution"),
]
PLOT = "plot few --x rank"
SAVED_PLOT = f"{PLOT} --out p.png"
# Entries are (command, option to add, function of the figure, its value with that option).
FIGURE_CHECKS = [
    (SAVED_PLOT, "--x seed", lambda f: f.axes[0].get_xlabel(), "seed"),
    (SAVED_PLOT, "--y seconds", lambda f: f.axes[0].get_ylabel(), "seconds"),
    # A box plot does not connect its medians.
    (SAVED_PLOT, "--kind box", lambda f: greedy_line(f).get_linestyle(), "None"),
    (SAVED_PLOT, "--algorithm greedy", lambda f: list(lines_of(f.axes[0])), ["greedy"]),
    (SAVED_PLOT, "--panels family", lambda f: [a.get_title() for a in f.axes], FAMILIES),
    (SAVED_PLOT, "--where family=set-cover", lambda f: len(greedy_line(f).get_xdata()), 3),
    (SAVED_PLOT, "--label greedy=Ours", lambda f: "Ours" in lines_of(f.axes[0]), True),
    (SAVED_PLOT, "--color greedy=black", lambda f: greedy_line(f).get_color(), "black"),
    (SAVED_PLOT, "--line greedy:linestyle=--", lambda f: greedy_line(f).get_linestyle(), "--"),
    (SAVED_PLOT, "--xscale linear", lambda f: f.axes[0].get_xscale(), "linear"),
    (SAVED_PLOT, "--yscale log", lambda f: f.axes[0].get_yscale(), "log"),
    # The second repeat costs twice as much, so the mean of both is at least 1.5.
    (SAVED_PLOT, "--repeats best", lambda f: min(greedy_line(f).get_ydata()) < 1.5, True),
    (SAVED_PLOT, "--width 5", lambda f: f.get_figwidth(), 5),
    (SAVED_PLOT, "--height 5", lambda f: f.get_figheight(), 5),
    (SAVED_PLOT, "--font serif", lambda f: f.axes[0].xaxis.label.get_fontfamily(), ["serif"]),
    (SAVED_PLOT, "--font-size 9", lambda f: f.axes[0].xaxis.label.get_fontsize(), 9),
    (SAVED_PLOT, "--style ggplot", lambda f: to_hex(f.axes[0].get_facecolor()), "#e5e5e5"),
    (f"{SAVED_PLOT} --label rank=$r$", "--markup", lambda f: f.axes[0].get_xlabel(), "$r$"),
    (f"{SAVED_PLOT} --panels family", "--sharey", lambda f: len({a.get_ylim() for a in f.axes}), 1),
]
# These options change no output, so we check the arguments of the function that uses them.
FORWARDED_OPTIONS = {
    "solve roads.csv --threads 7": "harness.commands.algorithm_runner.scenario_threads",
    "run grids.toml --no-report --jobs 7": "harness.running.runner.compute",
    "verify runs.csv --jobs 7": "harness.running.runner.compute",
    "compile partition --jobs 7": "harness.commands.compile.compile_ahead",
    "saa grid side=2 --jobs 7": "harness.commands.saa.saa",
    "worst-case grid side=2 --time-limit 7": "harness.commands.worst_case._search",
}
REPORT_OPTIONS = "--subject wait --width 5 --font serif --font-size 13 --style dark_background"
REPORT_COMMANDS = [f"run a.toml --data data --out . {REPORT_OPTIONS}", f"report . {REPORT_OPTIONS}"]
RESUME = "run mine.toml --no-report"
AFTER_A_CHANGE = {
    "--keep-rows": "of which 0 are",
    "--keep-rows --rerun mine.py:picks": "of which 1 is",
}
SLOW_COMMANDS = ("compare", "compile", "run", "verify", "plot", "saa", "worst-case")
USER_CODE = """
def picks(instance, seed, shift=None):
    return [seed % instance.elements if shift is None else shift]

def timed(instance, time_limit=None):
    return [int(time_limit or 0) % instance.elements]

def logs_limit(instance, time_limit):
    return logs(instance, time_limit)

def logs(instance, seed, prefix=""):
    with open("seeds.log", "a") as file:
        file.write(f"{prefix}{seed} ")
    return []
"""
GRIDS = """
algorithms = ["greedy"]
seeds = 2
[instances]
small = { structure = "grid", side = 2 }
large = { structure = "grid", side = 3 }
"""
# This instance is in the published study, so the baseline's result can be reused.
BASELINE_SUITE = """
algorithms = ["mine.py:picks", "greedy"]
instances = [{ structure = "erdos-renyi", nodes = 8 }]
"""


def make_params(checks):
    """Yield the checks as pytest parameters, named by their commands and marked if slow."""
    for check in checks:
        words = [check] if isinstance(check, str) else check
        marks = [pytest.mark.slow] if words[0].startswith(SLOW_COMMANDS) else []
        yield pytest.param(*words, marks=marks, id=" ".join(words[:2]))


def output_of(command):
    """Return a command's output, followed by the contents of the files that checks inspect."""
    result = cli(*shlex.split(command), code=None)
    text = " ".join((result.stdout + result.stderr).split())
    text += f" taken.json now holds {Path('taken.json').read_text()[:1]} "
    for path in (Path("seeds.log"), Path("p.png")):
        if path.exists():
            text += f"{path.name}: {path.read_text('latin-1')}"
            path.unlink()
    return text


# Cached, because many checks run the same command on identical folders.
output_without_option = cache(output_of)


@pytest.fixture
def folder(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples/roads.csv", tmp_path)
    for name in ("taken.lp", "taken.json"):
        write(name, "old")
    write("mine.py", USER_CODE)
    write("named.csv", "id,a,b,now,calm,storm\n7,x,y,4,1,9\n")
    write("data/one.csv", PLAIN_CSV)
    write("a.toml", 'algorithms = ["greedy", "buy-now"]\n[[instances]]\nfiles = "one.csv"')
    write("grids.toml", GRIDS)
    write("baseline.toml", BASELINE_SUITE)
    with (ROOT / "results/published/paper/runs.csv").open(encoding="utf-8") as published:
        write("runs.csv", next(published) + next(published))
    right = pd.DataFrame([["x", "y", 4, 1, 9]], columns=["a", "b", "now", "calm", "storm"])
    with pd.ExcelWriter("book.xlsx") as book:
        right.assign(now=1).to_excel(book, sheet_name="wrong", index=False)
        right.to_excel(book, sheet_name="right", index=False)
        pd.DataFrame({"from": [*"xy"], "to": [*"yz"]}).to_excel(
            book, sheet_name="path", index=False
        )
    return tmp_path


# One decorator adds these options to all commands. So `solve` is tested with every option, and
# each other command with one.
READER_CASES = [("solve", options_text) for options_text in READER_OPTIONS]
READER_CASES += zip(list(READER_COMMANDS)[1:], list(READER_OPTIONS)[1:], strict=False)


@pytest.mark.parametrize(("command", "options_text"), list(make_params(READER_CASES)))
def test_commands_apply_the_reader_options(command, options_text, folder, write):
    if content := READER_OPTIONS[options_text]:
        write(options_text.split()[0], content.encode("cp1251"))
    words = shlex.split(READER_COMMANDS[command].format(options_text))
    if command == "export":
        cli(*words)
        cli("export", "data/one.csv", "--out", "plain.lp")
        assert read_model(folder / "model.lp") == read_model(folder / "plain.lp")
    else:
        printed = json.loads(cli(*words, "--json").stdout)
        assert printed["reference" if command == "compare" else "cost"] == 4


def read_model(path):
    return [line for line in path.read_text().splitlines() if not line.startswith("\\")]


@pytest.fixture
def few(folder, few_runs):
    (folder / "few").symlink_to(few_runs)


@pytest.fixture(scope="module")
def few_runs(tmp_path_factory):
    """Write some published runs, with one `wolsey` run missing and a costlier `greedy` repeat."""
    runs = pd.read_csv(ROOT / "results/published/hard/runs.csv")
    runs = runs[runs["family"].isin(["grid/outage", "set-cover"])]
    greedy = runs[runs["algorithm"] == "greedy"]
    second_repeat = greedy.assign(repeat=1, cost=2 * greedy["cost"], ratio=2 * greedy["ratio"])
    runs_folder = tmp_path_factory.mktemp("few")
    rows = pd.concat([greedy, second_repeat, runs[runs["algorithm"] == "wolsey"][1:]])
    rows.to_csv(runs_folder / "runs.csv", index=False)
    return runs_folder


@pytest.mark.parametrize(("command", "option", "text"), list(make_params(OUTPUT_CHECKS)))
def test_option_changes_the_output(command, option, text, few):
    assert text not in output_without_option(command)
    assert text in output_of(f"{command} {option}")


def figure_of(command):
    """Return the figure that a command would save."""
    with patch.object(Figure, "savefig", autospec=True) as savefig:
        cli(*shlex.split(command))
    return savefig.call_args.args[0]


figure_without_option = cache(figure_of)


def greedy_line(figure):
    return lines_of(figure.axes[0])["greedy"]


@pytest.mark.parametrize(
    ("command", "option", "probe", "expected"), list(make_params(FIGURE_CHECKS))
)
def test_option_changes_the_figure(command, option, probe, expected, few):
    assert probe(figure_without_option(command)) != expected
    assert probe(figure_of(f"{command} {option}")) == expected


@pytest.mark.parametrize("command", list(make_params(FORWARDED_OPTIONS)))
def test_option_without_visible_effect_is_forwarded(command, folder, monkeypatch):
    received = []

    def record_and_stop(*arguments, **options):
        received.extend([*arguments, *options.values()])
        raise SystemExit

    monkeypatch.setattr(FORWARDED_OPTIONS[command], record_and_stop)
    cli(*shlex.split(command))
    assert any(isinstance(value, int | float) and value == 7 for value in received)


@pytest.mark.slow
def test_keep_rows_and_rerun_control_recomputation(folder, write):
    write("mine.toml", BASELINE_SUITE)
    cli(*shlex.split(RESUME))
    write("weights.txt", "new data")
    for options, text in AFTER_A_CHANGE.items():
        assert text in output_of(f"{RESUME} {options}")


@pytest.mark.slow
def test_style_and_subject_options_apply_to_the_report(folder, write):
    write("a.toml", 'algorithms = ["greedy", "wait"]\n[[instances]]\nfiles = "one.csv"')
    for command in REPORT_COMMANDS:
        cli(*shlex.split(command))
        assert "Results of wait" in (folder / "report.html").read_text()
        picture = Image.open(folder / "figures/summary.png").convert("RGB")
        assert picture.width == 5 * 300
        assert picture.getpixel((0, 0)) == (0, 0, 0)
        pdf = (folder / "figures/summary.pdf").read_bytes()
        assert b"Serif" in pdf
        assert b" 13 Tf" in b"".join(pdf_streams(pdf))
        shutil.rmtree(folder / "figures")


def pdf_streams(pdf):
    for compressed in pdf.split(b"stream\n"):
        with suppress(zlib.error):
            yield zlib.decompressobj().decompress(compressed)


def test_every_option_is_tested():
    checked = [
        f"{command.partition(' ')[0]} {option}"
        for command, option, *_ in OUTPUT_CHECKS + FIGURE_CHECKS
    ]
    checked += [f"{command.split()[0]} {command.split()[-2]}" for command in FORWARDED_OPTIONS]
    checked += [f"{command.split()[0]} {REPORT_OPTIONS}" for command in REPORT_COMMANDS]
    checked += [f"run {options}" for options in AFTER_A_CHANGE]
    checked += [
        f"{command} {options_text}"
        for command in READER_COMMANDS
        for options_text in READER_OPTIONS
    ]
    used = {(check.split()[0], word) for check in checked for word in check.split()}
    group = typer.main.get_command(app)
    offered = {
        (name or option, option)
        for name, command in {"": group, **group.commands}.items()
        for parameter in command.params
        for option in (*parameter.opts, *parameter.secondary_opts)
        if option.startswith("--")
    }
    assert len(offered) > 100
    assert sorted(offered - used) == []

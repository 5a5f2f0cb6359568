"""Every option of every command is used here, in a check that fails without it.

Most checks run a command twice, with and without the option. The option's effect must show the
first time, and must not show the second time.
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

READERS = {
    "solve": "solve {}",
    "compare": "compare {}",
    "evaluate": "evaluate {} 0",
    "export": "export {} --out model.lp",
}
# Each is the same instance, once its options are heeded.
PLAIN = "a,b,now,calm,storm\nprobability,,,0.5,0.5\nx,y,4,1,9\n"
READINGS = {
    "table.data --format csv": PLAIN,
    "odd.csv --nodes p,q --first-stage z --scenarios s,t": "s,t,z,p,q\n1,9,4,7,8\n",
    "more.csv --ignore junk": "a,b,now,calm,storm,junk\nx,y,4,1,9,0\n",
    "long.csv --scenario-column year": "a,b,now,year,cost\nx,y,4,1,1\nx,y,4,2,9\n",
    "odds.csv --probabilities 0.5,0.5": PLAIN.replace("0.5,0.5", "1,0"),
    "cyrillic.csv --encoding cp1251 --ignore шум": "a,b,now,calm,storm,шум\nx,y,4,1,9,0\n",
    "marks.csv --decimal ,": "a;b;now;calm;storm\nx;y;4,000;1,000;9,000\n",
    "half.csv --first-stage-scale 2": PLAIN.replace(",4,", ",2,"),
    "book.xlsx --sheet right": None,
}
SAA = "saa grid side=3 --candidates 1 --replications 2 --test-scenarios 5 --scenarios 2 --jobs 1"
WAITING_SAA = f"{SAA} --json --algorithm wait"
SEARCH = "worst-case grid side=2 --trials 2 --algorithm wait --force"
LOGGED_SEARCH = "worst-case grid side=2 --trials 1 --force --algorithm mine.py:logs"
TABLE = "table few"
FAMILIES = ["grid/outage", "set-cover"]
# Each is a command, an option to add, and what the output then says.
TEXTS = [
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
    ("run grids.toml --no-report", "--dry-run", "in all"),
    ("run grids.toml --dry-run", "--only small", "in all 2 2"),
    ("run grids.toml --dry-run", "--seeds 5", "in all 10 10"),
    ("run grids.toml --dry-run", "--with wait", "in all 4 8"),
    ("run a.toml --dry-run", "--data data", "in all 1 2"),
    ("run grids.toml --no-report", "--out elsewhere", "elsewhere/runs.csv"),
    ("run grids.toml --no-report", "--scheduler nonsense://x", "nonsense"),
    ("run grids.toml --only small", "--no-report", "Runs: "),
    ("run grids.toml --only small --no-report", "--report", "Report: "),
    ("run rivals.toml --no-report", "--references published", "1 more run is borrowed"),
    ("run rivals.toml --no-report --references published", "--rerun-rivals", "0 more runs"),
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
    (TABLE, "--reference best-known", "best known"),
    (f"{TABLE} --rows instance", "--beside elements", "| elements |"),
    (f"{TABLE} --value ratio --value worst", "--against wolsey", "against wolsey"),
    (TABLE, "--repeats best", "best of its draws"),
    (TABLE, "--no-matched", "| grid/outage | 6 |"),
    (f"{TABLE} --no-matched", "--matched", "| grid/outage | 5 |"),
    ("plot few --x rank", "--out p.png", "PNG"),
    ("plot few --x rank --out p.png", "--reference best-known", "is the best known plan"),
]
PLOT = "plot few --x rank"
DRAWN = f"{PLOT} --out p.png"
# Each is a command, an option to add, a question to the figure, and its answer with that option.
FIGURES = [
    (DRAWN, "--x seed", lambda f: f.axes[0].get_xlabel(), "seed"),
    (DRAWN, "--y seconds", lambda f: f.axes[0].get_ylabel(), "seconds"),
    # The medians of boxes are not joined.
    (DRAWN, "--kind box", lambda f: greedy_in(f).get_linestyle(), "None"),
    (DRAWN, "--algorithm greedy", lambda f: list(lines_of(f.axes[0])), ["greedy"]),
    (DRAWN, "--panels family", lambda f: [a.get_title() for a in f.axes], FAMILIES),
    (DRAWN, "--where family=set-cover", lambda f: len(greedy_in(f).get_xdata()), 3),
    (DRAWN, "--label greedy=Ours", lambda f: "Ours" in lines_of(f.axes[0]), True),
    (DRAWN, "--color greedy=black", lambda f: greedy_in(f).get_color(), "black"),
    (DRAWN, "--line greedy:linestyle=--", lambda f: greedy_in(f).get_linestyle(), "--"),
    (DRAWN, "--xscale linear", lambda f: f.axes[0].get_xscale(), "linear"),
    (DRAWN, "--yscale log", lambda f: f.axes[0].get_yscale(), "log"),
    # The second repeat costs twice as much, so the mean of both is at least 1.5.
    (DRAWN, "--repeats best", lambda f: min(greedy_in(f).get_ydata()) < 1.5, True),
    (DRAWN, "--width 5", lambda f: f.get_figwidth(), 5),
    (DRAWN, "--height 5", lambda f: f.get_figheight(), 5),
    (DRAWN, "--font serif", lambda f: f.axes[0].xaxis.label.get_fontfamily(), ["serif"]),
    (DRAWN, "--font-size 9", lambda f: f.axes[0].xaxis.label.get_fontsize(), 9),
    (DRAWN, "--style ggplot", lambda f: to_hex(f.axes[0].get_facecolor()), "#e5e5e5"),
    (f"{DRAWN} --label rank=$r$", "--markup", lambda f: f.axes[0].get_xlabel(), "$r$"),
    (f"{DRAWN} --panels family", "--sharey", lambda f: len({a.get_ylim() for a in f.axes}), 1),
]
# These change no output, so we look at what reaches the function that acts on them.
HANDED_ON = {
    "solve roads.csv --threads 7": "harness.commands.attempts.scenario_threads",
    "run grids.toml --no-report --jobs 7": "harness.running.runner.compute",
    "verify runs.csv --jobs 7": "harness.running.runner.compute",
    "compile partition --jobs 7": "harness.commands.compile.compile_ahead",
    "saa grid side=2 --jobs 7": "harness.commands.saa.saa",
    "worst-case grid side=2 --time-limit 7": "harness.commands.worst_case._climbed",
}
LOOK = "--subject wait --width 5 --font serif --font-size 13 --style dark_background"
DRAWING = [f"run a.toml --data data --out . {LOOK}", f"report . {LOOK}"]
RESUMING = "run mine.toml --no-report"
AFTER_A_CHANGE = {
    "--keep-rows": "of which 0 are",
    "--keep-rows --rerun mine.py:picks": "of which 1 is",
}
SLOW = ("compare", "compile", "run", "verify", "plot", "saa", "worst-case")
MINE = """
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
# Its instance is in the published study, so the rival's run can be borrowed.
RIVALS = """
algorithms = ["mine.py:picks", "greedy"]
instances = [{ structure = "erdos-renyi", nodes = 8 }]
"""


def marked(checks):
    """Make a test's parameters, named by their commands and marked if those are slow."""
    for check in checks:
        words = [check] if isinstance(check, str) else check
        marks = [pytest.mark.slow] if words[0].startswith(SLOW) else []
        yield pytest.param(*words, marks=marks, id=" ".join(words[:2]))


def outcome_of(command):
    """Return what a command prints, with what it wrote to the files that the checks look at."""
    result = cli(*shlex.split(command), code=None)
    text = " ".join((result.stdout + result.stderr).split())
    text += f" taken.json now holds {Path('taken.json').read_text()[:1]} "
    for path in (Path("seeds.log"), Path("p.png")):
        if path.exists():
            text += f"{path.name}: {path.read_text('latin-1')}"
            path.unlink()
    return text


# Many checks start from the same command, and all in the same folder.
outcome_without_options = cache(outcome_of)


@pytest.fixture
def folder(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples/roads.csv", tmp_path)
    for name in ("taken.lp", "taken.json"):
        write(name, "old")
    write("mine.py", MINE)
    write("named.csv", "id,a,b,now,calm,storm\n7,x,y,4,1,9\n")
    write("data/one.csv", PLAIN)
    write("a.toml", 'algorithms = ["greedy", "buy-now"]\n[[instances]]\nfiles = "one.csv"')
    write("grids.toml", GRIDS)
    write("rivals.toml", RIVALS)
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


# One decorator gives every reader these options, so each of the others is tried on one of them.
READ = [("solve", reading) for reading in READINGS]
READ += zip(list(READERS)[1:], list(READINGS)[1:], strict=False)


@pytest.mark.parametrize(("command", "reading"), list(marked(READ)))
def test_every_reader_heeds_the_reading_options(command, reading, folder, write):
    if content := READINGS[reading]:
        write(reading.split()[0], content.encode("cp1251"))
    words = shlex.split(READERS[command].format(reading))
    if command == "export":
        cli(*words)
        cli("export", "data/one.csv", "--out", "plain.lp")
        assert model_in(folder / "model.lp") == model_in(folder / "plain.lp")
    else:
        printed = json.loads(cli(*words, "--json").stdout)
        assert printed["reference" if command == "compare" else "cost"] == 4


def model_in(path):
    return [line for line in path.read_text().splitlines() if not line.startswith("\\")]


@pytest.fixture
def few(folder, few_runs):
    (folder / "few").symlink_to(few_runs)


@pytest.fixture(scope="module")
def few_runs(tmp_path_factory):
    """Some published runs. One of `wolsey` is missing, and `greedy` has a dearer second repeat."""
    runs = pd.read_csv(ROOT / "results/published/hard/runs.csv")
    runs = runs[runs["family"].isin(["grid/outage", "set-cover"])]
    greedy = runs[runs["algorithm"] == "greedy"]
    again = greedy.assign(repeat=1, cost=2 * greedy["cost"], ratio=2 * greedy["ratio"])
    place = tmp_path_factory.mktemp("few")
    rows = pd.concat([greedy, again, runs[runs["algorithm"] == "wolsey"][1:]])
    rows.to_csv(place / "runs.csv", index=False)
    return place


@pytest.mark.parametrize(("command", "option", "text"), list(marked(TEXTS)))
def test_an_option_has_an_effect_that_is_missing_without_it(command, option, text, few):
    assert text not in outcome_without_options(command)
    assert text in outcome_of(f"{command} {option}")


def figure_of(command):
    """Return the figure that a command would save."""
    with patch.object(Figure, "savefig", autospec=True) as savefig:
        cli(*shlex.split(command))
    return savefig.call_args.args[0]


figure_without_options = cache(figure_of)


def greedy_in(figure):
    return lines_of(figure.axes[0])["greedy"]


@pytest.mark.parametrize(("command", "option", "question", "answer"), list(marked(FIGURES)))
def test_an_option_changes_what_it_names_in_the_figure(command, option, question, answer, few):
    assert question(figure_without_options(command)) != answer
    assert question(figure_of(f"{command} {option}")) == answer


@pytest.mark.parametrize("command", list(marked(HANDED_ON)))
def test_an_option_without_output_is_handed_on(command, folder, monkeypatch):
    received = []

    def record_and_stop(*arguments, **options):
        received.extend([*arguments, *options.values()])
        raise SystemExit

    monkeypatch.setattr(HANDED_ON[command], record_and_stop)
    cli(*shlex.split(command))
    assert any(isinstance(value, int | float) and value == 7 for value in received)


@pytest.mark.slow
def test_rows_are_kept_or_run_again_as_asked(folder, write):
    write("mine.toml", RIVALS)
    cli(*shlex.split(RESUMING))
    write("weights.txt", "new data")
    for options, text in AFTER_A_CHANGE.items():
        assert text in outcome_of(f"{RESUMING} {options}")


@pytest.mark.slow
def test_the_look_and_the_subject_reach_the_report(folder, write):
    write("a.toml", 'algorithms = ["greedy", "wait"]\n[[instances]]\nfiles = "one.csv"')
    for command in DRAWING:
        cli(*shlex.split(command))
        assert "A report about wait" in (folder / "report.html").read_text()
        picture = Image.open(folder / "figures/summary.png").convert("RGB")
        assert picture.width == 5 * 300
        assert picture.getpixel((0, 0)) == (0, 0, 0)
        pdf = (folder / "figures/summary.pdf").read_bytes()
        assert b"Serif" in pdf
        assert b" 13 Tf" in b"".join(streams_in(pdf))
        shutil.rmtree(folder / "figures")


def streams_in(pdf):
    for packed in pdf.split(b"stream\n"):
        with suppress(zlib.error):
            yield zlib.decompressobj().decompress(packed)


def test_no_option_is_left_out():
    checked = [f"{command.partition(' ')[0]} {option}" for command, option, *_ in TEXTS + FIGURES]
    checked += [f"{command.split()[0]} {command.split()[-2]}" for command in HANDED_ON]
    checked += [f"{command.split()[0]} {LOOK}" for command in DRAWING]
    checked += [f"run {options}" for options in AFTER_A_CHANGE]
    checked += [f"{command} {reading}" for command in READERS for reading in READINGS]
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

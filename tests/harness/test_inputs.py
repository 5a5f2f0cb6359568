"""Which files in a user's folder count as inputs of Python code."""

import json
import subprocess
from pathlib import Path

import cloudpickle
import pytest

import harness
from harness.user_code import versions
from harness.user_code.file_usage import FileUsage
from tests.support.commands import COMMAND, cli

UNRELATED = ["todo.txt", "numbers.tsv", "notes/ideas.txt", "output.txt"]
PLAIN = "def pick(instance):\n    return []\n"


def usage_of(source, folder):
    (folder / "mine.py").write_text(source)
    usage = FileUsage()
    usage.add_file(folder / "mine.py")
    return usage


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        ('open("weights.npy", "r")', "weights.npy"),
        ('open("Weights.NPY")', "weights.npy"),
        ('open("my weights.dat")', "my weights.dat"),
        ('open("W")', "W"),
        ('open("solution.out")', "solution.out"),
        ('HERE / "models" / name', "models/deep/a.bin"),
        ('f"model_{k}.bin"', "model_12.bin"),
        ('f"{instance.name}.json"', "roads.json"),
        ('f"plan{name}"', "planroads"),
        ('"plan" + name', "planroads"),
        ('"run%03d.dat" % k', "run007.dat"),
        ('"{}.dat".format(k)', "7.dat"),
        ('path.with_suffix(".pkl")', "mine.pkl"),
        ('".".join(["weights", kind])', "weights.npz"),
        ('read("part-*.parquet")', "part-0.parquet"),
        ('connect("file:plan.db?mode=ro")', "plan.db"),
        ('open(rb"data\\a.bin")', "data/a.bin"),
    ],
)
def test_only_named_files_folders_and_patterns_are_inputs(expression, name, tmp_path):
    source = f'"""See todo.txt."""\nx = {expression}  # output.txt\ny = "no notes or numbers"'
    usage = usage_of(source, tmp_path)
    assert list(filter(usage.names_file, [name, *UNRELATED])) == [name]
    assert not usage.may_read_any_file


@pytest.mark.parametrize(
    "source",
    [
        "HERE.iterdir()",
        "from os import listdir",
        "import glob",
        "import subprocess",
        "os.system(x)",
    ],
)
def test_a_directory_listing_or_a_program_may_read_any_file(source, tmp_path):
    assert usage_of(source, tmp_path).may_read_any_file


def test_a_pickled_function_names_its_constants_and_captured_values():
    folder = Path("models")
    usage = FileUsage()
    usage.add_pickle(cloudpickle.dumps(lambda k: (folder, f"w{k}.npy")))
    named = ["models/a", "w3.npy"]
    assert list(filter(usage.names_file, named + UNRELATED)) == named


@pytest.mark.slow
def test_unrelated_file_keeps_the_results_and_is_reported_once(run, write):
    write("mine.py", PLAIN)
    seconds = run('"mine.py:pick"')["seconds"][0]
    write("todo.txt", "tune it")
    cli("table", "out", "--out", "numbers.csv")
    assert run('"mine.py:pick"')["seconds"][0] == seconds
    (warning,) = [line for line in run.output.splitlines() if "DEPENDS_ON" in line]
    assert "numbers.csv, todo.txt" in warning
    run('"mine.py:pick"')
    assert "todo.txt" not in run.output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "body"),
    [
        ('{ name = "mine.py:pick", path = "plan.json" }', "pass"),
        ('"mine.py:pick"', 'path = json.load(open("settings.cfg"))["path"]'),
        ('"mine.py:pick"', "from paths import path"),
        ('"mine.py:pick"', 'path = next(x for x in os.listdir() if x[:2] == "p" + "l")'),
    ],
    ids=["option", "configuration", "late import", "listing"],
)
def test_a_file_that_is_named_indirectly_invalidates_the_results(entry, body, run, write):
    source = (
        "import json, os\ndef pick(instance, path=None):\n    %s\n    return json.load(open(path))"
    )
    write("mine.py", source % body)
    write("settings.cfg", '{"path": "plan.json"}')
    write("paths.py", 'path = "plan.json"')
    for solution, cost in (([0], 10), ([0, 1], 7)):
        write("plan.json", str(solution))
        assert run(entry)["cost"].tolist() == [cost]


@pytest.mark.slow
def test_a_file_that_appeared_while_other_code_ran_invalidates_the_results(run, write):
    write("plain.py", PLAIN)
    source = """import json, os
def pick(instance):
    return json.load(open("plan.json")) if os.path.exists("plan.json") else []
"""
    write("mine.py", source)
    assert run('"mine.py:pick"')["cost"].tolist() == [13]
    write("plan.json", "[0, 1]")
    run('"plain.py:pick"')
    assert run('"mine.py:pick"')["cost"].tolist() == [7]


@pytest.mark.slow
def test_redirected_output_is_never_an_input(run, write):
    write("mine.py", "import subprocess\n" + PLAIN)
    seconds = run('"mine.py:pick"')["seconds"][0]
    command = f"{COMMAND} run suite.toml --out out --no-report"
    for redirection in ("> output.txt 2>&1", "> output.txt 2> errors.txt", ""):
        subprocess.run(f"{command} {redirection}", shell=True, check=True, capture_output=True)
        assert harness.load_runs("out")["seconds"].tolist() == [seconds]


@pytest.mark.parametrize("is_unfinished", [False, True])
def test_format_version_2_is_read_without_loss(is_unfinished):
    folder = {
        "folder": "..",
        "contents": {"a.json": "0"},
        "name": "abc",
        "outputs": ["seen.json"],
        "named_scripts": ["helper.py"],
        "untracked": ["out"],
        "edited": ["a.json"],
        "stamps": {"a.json": "1 2 3"} if is_unfinished else None,
        "replaces": "",
    }
    (version,) = versions.from_stored({"version": 2, "folders": [folder]})
    assert (version.name, version.outputs, version.edited) == ("abc", ["seen.json"], ["a.json"])
    assert (version.is_input("helper.py"), version.is_input("a.json")) == (True, is_unfinished)
    assert versions.from_stored(json.loads(json.dumps(versions.to_stored([version])))) == [version]

import re

import pytest

import baselines
from harness import shipping
from harness.jobs.methods import BUILT_IN
from harness.suites.expansion import load_suite
from stochmatroid import InputError
from tests.support.known import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")

SUITE = """name = "Größe"
seeds = 2
algorithms = ["greedy", "wait"]
[[instances]]
structure = "grid"
costs = "outage"
side = [3, 4]
"""


@pytest.fixture
def keys(write):
    return lambda text: {job.key for job in load_suite(str(write("suite.toml", text))).jobs}


def test_every_shipped_suite_is_listed():
    assert set(shipping.suites()) == {
        *["quick", "core", "paper", "full", "hard", "literature", "networks", "public", "worst"],
        "large",
    }


@pytest.mark.parametrize("name", ["quick", "paper", "full", "hard", "large"])
def test_shipped_suites_cover_graphic_and_linear_matroids(name):
    jobs = load_suite(name).jobs
    assert {job.instance.matroid for job in jobs} >= {"graphic", "linear"}
    for job in jobs:
        assert not (job.algorithm.label.startswith("drs") and job.algorithm.options.get("lp"))


@pytest.mark.parametrize(
    "text",
    [
        SUITE.encode("utf-8-sig"),
        SUITE.encode("utf-16"),
        SUITE.encode("cp1252"),
        SUITE.replace("\n", " \r\n\r\n"),
        SUITE.upper(),
        SUITE.replace("[3, 4]", "[4, 3, 4.0]").replace('"greedy", "wait"', '"wait", " Greedy"'),
        SUITE.replace("seeds = 2", "seeds = [1, 0]") + "q = 0.8",
        SUITE.replace("[[instances]]", "[instances]"),
    ],
)
def test_equivalent_suite_files_give_the_same_jobs(keys, text):
    assert keys(text) == keys(SUITE)
    assert len(keys(text)) == 8


def test_growing_a_suite_keeps_its_jobs(keys):
    assert keys(SUITE) < keys(SUITE.replace("seeds = 2", "seeds = 3"))
    assert keys(SUITE) < keys(SUITE.replace('"wait"', '"wait", "milp"'))


def test_changes_give_new_job_keys(keys, write):
    assert not keys(SUITE) & keys(SUITE + "q = 0.7")
    assert not keys(SUITE) & keys(SUITE + "time_limit = 5")
    assert (
        len(keys(SUITE) & keys(SUITE.replace('"greedy"', '{name = "greedy", grid_steps = 2}'))) == 4
    )

    text = 'algorithms = "code/mine.py:solve"\n[[instances]]\nfiles = "data/**/*.csv"'
    files = {
        "code/mine.py": "import helpers.first\ndef solve(instance): return []",
        "code/helpers/__init__.py": "",
        "code/helpers/first.py": "from . import second",
        "code/helpers/second.py": "",
        "data/north/roads.csv": (ROOT / "examples/roads.csv").read_text(),
    }
    for name, content in files.items():
        write(name, content)
    seen = keys(text)
    for name, content in files.items():
        write(name, content + "\n# changed\n")
        assert not keys(text) & seen
        seen |= keys(text)


def test_drs_is_skipped_on_linear_matroids_with_a_warning(keys):
    text = 'algorithms = ["drs", "wait"]\n[[instances]]\nstructure = "sparse-matrix"\nrank = 3'
    with pytest.warns(UserWarning, match="graphic matroids"):
        assert len(keys(text)) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds", "seed", "unknown key 'seed'; did you mean 'seeds'"),
        ('"wait"', '"gready"', "did you mean 'greedy'"),
        ('"wait"', '{name = "milp", solver = "gurobi"}', "solver is 'gurobi'"),
        ('"wait"', '{name = "milp", solvr = "cbc"}', "unknown parameter 'solvr'"),
        ('"wait"', '{name = "greedy", grid_steps = 0}', "grid_steps is 0"),
        ('"wait"', '{name = "wait", label = "greedy"}', "a different label"),
        ('"wait"', '"gone.py:solve"', "gone.py: No such file"),
        ('"wait"', '"mine.py:solver"', "did you mean 'solve'"),
        ('"wait"', '"mine.py"', "my_file.py:function"),
        ('"wait"', '"broken.py:solve"', "not valid Python"),
        ('"grid"', '"grids"', "instances block 1: unknown structure 'grids'"),
        ('"outage"', '"outages"', "unknown cost model"),
        ("side", "sides", "did you mean 'side'"),
        ("structure", "structur", "exactly one of structure"),
        ("[3, 4]", "[]", "empty list"),
        ("[3, 4]", "[3, 1000000]", "too many"),
        ("[3, 4]", "3\nstudies = 'rang'", "did you mean 'rank'"),
        ("[3, 4]", "[3, 4", "not valid TOML"),
        ("seeds = 2", "seeds = 1000000000", "4,000,000,000 jobs are too many"),
        ("seeds = 2", "seeds = 0", "seeds is 0"),
        ("seeds = 2", "time_limit = -1", "time_limit is -1"),
        ("seeds = 2", "version = 2", "version 2 is not supported"),
        ("[3, 4]", "3\n[[instances]]\nfiles = '*.stp'", "block 2: no file matches"),
        ("[3, 4]", "3\n[[instances]]\nfiles = 'bad.csv'", "bad.csv, line 2: later cost is empty"),
    ],
)
def test_invalid_suite_is_rejected_before_any_job_runs(keys, write, old, new, message):
    write("mine.py", "def solve(instance): return []")
    write("broken.py", "def solve(")
    write("bad.csv", "from,to,now,later\na,b,1,\n")
    with pytest.raises(InputError, match=re.escape(message)):
        keys(SUITE.replace(old, new))


PARENT = """seeds = 2
algorithms = "usual"
[lists]
simple = ["wait", "mine.py:solve"]
usual = ["greedy", "simple"]
[instances.grids]
structure = "grid"
side = [3, 4]
[instances.files]
files = "*.csv"
algorithms = ["simple", "milp"]
"""


def test_extending_suite_equals_its_explicit_form(keys, write):
    write("base/parent.toml", PARENT)
    write("base/mine.py", "def solve(instance): return []")
    write("base/roads.csv", (ROOT / "examples/roads.csv").read_text())
    child = """extends = "base/parent.toml"
        seeds = 3
        [instances.grids]
        side = 5
        [instances.more]
        generator = "harmonic"
        scenarios = 2
        seeds = 1
    """
    jobs = load_suite(str(write("child.toml", child))).jobs
    usual, files = ["greedy", "wait", "mine.py:solve"], ["wait", "mine.py:solve", "milp"]
    assert [(job.instance.name, job.algorithm.label) for job in jobs] == [
        *((f"grid/uniform side=5 seed={seed}", name) for seed in range(3) for name in usual),
        *(("roads.csv", name) for name in files),
        *(("harmonic scenarios=2 seed=0", name) for name in usual),
    ]
    assert len(keys('extends = "base/parent.toml"\nlists.simple = "wait"')) == 2 * 2 * 2 + 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "suite.toml"', "extends itself"),
        ('extends = "papr"', "did you mean 'paper'"),
        (f'lists.wait = ["milp"]\n{SUITE}', "give the list another name"),
        ('lists.a = ["a"]\n' + SUITE.replace('"wait"', '"a"'), "contains itself"),
        ('extends = "quick"\n[instances.new]\nside = 3', "instances.new: set exactly one"),
    ],
)
def test_invalid_inheritance_is_rejected(keys, text, message):
    with pytest.raises(InputError, match=message):
        keys(text)


def test_every_public_algorithm_is_registered():
    functions = {method.function.partition(":")[2] for method in BUILT_IN.values()}
    others = {"Relaxation", "relaxation", "SaaResult", "saa"}
    assert functions == {"greedy", *baselines.__all__} - others
    assert len({method.colour for method in BUILT_IN.values()}) == len(BUILT_IN)

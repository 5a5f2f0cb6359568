"""User code runs as in plain Python, and changing it invalidates its cached results."""

import functools
import importlib
import json
import os
import shutil
import sys
from pathlib import Path

import psutil
import pytest

import harness
from baselines import branch_bound
from stochmatroid import greedy
from tests.support.commands import cli, real_cli, rows_in

pytestmark = pytest.mark.slow
LATE_HELPER = "def pick(instance):\n    import helper\n    return helper.PLAN\n"


def costs(runs):
    return runs["cost"].tolist()


def test_user_files_share_no_modules_or_environment_variables(run, write):
    for folder, solution in (("old", []), ("new", [0, 1])):
        setting = f"import os\nassert os.environ.setdefault('AGE', '{folder}') == '{folder}'\n"
        write(f"{folder}/mine.py", setting + LATE_HELPER)
        write(f"{folder}/helper.py", f"PLAN = {solution}")
    assert costs(run('"old/mine.py:pick", "new/mine.py:pick"')) == [13, 7]
    added = "--with", "old/mine.py:pick", "--with", "new/mine.py:pick"
    compared = json.loads(cli("compare", "roads.csv", *added, "--json").stdout)["runs"]
    assert [row["cost"] for row in compared[-2:]] == [13, 7]


def test_an_oracle_and_an_algorithm_keep_their_own_helpers(run, write, tmp_path):
    write("a/helper.py", "RANK = 2")
    write(
        "a/make.py",
        """from stochmatroid import Instance, OracleMatroid
def independent(elements):
    import helper
    return len(elements) <= helper.RANK
def make():
    return Instance(OracleMatroid(3, independent), [1, 2, 3], [[9, 9, 9]])
""",
    )
    write("b/helper.py", "PLAN = [0, 1]")
    write(
        "b/mine.py",
        LATE_HELPER.replace("    import", "    instance.matroid.rank_of([0])\n    import"),
    )
    assert costs(run('"b/mine.py:pick", "wait"', 'generator = "a/make.py:make"')) == [3, 18]
    shutil.rmtree(tmp_path / "a")
    assert "2 confirmed" in cli("verify", "out").stdout


def test_code_that_works_in_plain_python_works_in_a_worker(run, write):
    write("plan.json", "[0, 1]")
    write("statistics.py", "BEST = [0, 1]")
    write(
        "mine.py",
        """import atexit, json, multiprocessing, os, pathlib, pickle, subprocess
import highspy, joblib, numba, numpy as np
from stochmatroid import evaluate
HERE = pathlib.Path(__file__).parent
atexit.register((HERE / "bye").touch)
class Own(list):
    pass
def cost_of(pair):
    return evaluate(*pair).cost, pair[1]
def beside(instance):
    return json.loads((HERE / "plan.json").read_text())
def unpickles(instance):
    assert __name__ == "mine"
    return pickle.loads(pickle.dumps(Own([0, 1])))
def shadows_a_module(instance):
    import statistics
    return statistics.BEST
def pool(instance, method):
    with multiprocessing.get_context(method).Pool(1) as workers:
        return min(workers.map(cost_of, [(instance, []), (instance, [0, 1])]))[1]
def loky(instance):
    pairs = [(instance, []), (instance, [0, 1])]
    return min(joblib.Parallel(2)(map(joblib.delayed(cost_of), pairs)))[1]
@numba.njit(cache=True)
def cheap(costs):
    return costs < 5
def cached(instance):
    return cheap(instance.first_stage)
def two_threads(instance):
    import baselines
    baselines.drs(instance)
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 2)
    x = [model.addBinary() for _ in range(3)]
    model.maximize(x[0] + x[1] - x[2])
    return np.array(model.getSolution().col_value) > 0.5
def leaks_resources(instance):
    from multiprocessing.shared_memory import SharedMemory
    daemon = subprocess.Popen(["sleep", "600"], start_new_session=True)
    (HERE / "leaked").write_text(f"{daemon.pid} {SharedMemory(create=True, size=8).name}")
    return [0, 1]
""",
    )
    names = [
        "beside",
        "unpickles",
        "shadows_a_module",
        "loky",
        "cached",
        "two_threads",
        "leaks_resources",
    ]
    pools = '{name = "mine.py:pool", method = ["fork", "spawn", "forkserver"]}'
    runs = run(", ".join([pools, *(f'"mine.py:{name}"' for name in names)]))
    assert costs(runs) == [7] * 10
    pid, memory = Path("leaked").read_text().split()
    assert not psutil.pid_exists(int(pid))
    assert not Path("/dev/shm", memory).exists()
    assert Path("bye").exists()
    assert list(Path("__pycache__").glob("mine.cheap*.nbi"))


def test_a_lazy_answer_is_timed(run, write):
    write(
        "mine.py",
        """import time
from stochmatroid import Solution
def yields(instance):
    time.sleep(30)
    yield 0
def maps(instance):
    return Solution(map(lambda e: time.sleep(0.2) or e, [0]), 10)
""",
    )
    runs = run('{name = "mine.py:yields", time_limit = 0.3}, "mine.py:maps"')
    assert runs["status"].tolist() == ["timeout", "feasible"]
    assert runs["seconds"][1] >= 0.2


def test_wrapper_of_a_built_in_algorithm_is_user_code(run, write):
    @functools.wraps(greedy)
    def passes_on(instance, **options):
        return [0] if options == {"grid_steps": 2} else []

    @functools.wraps(branch_bound)
    def takes_no_limit(instance):
        return []

    write("bye.py", "import atexit\natexit.register(print, 'bye')\ndef idle(i): return []")
    listed = [{"name": passes_on, "grid_steps": 2}, takes_no_limit, "bye.py:idle", greedy]
    suite = {"algorithms": listed, "instances": {"files": "roads.csv"}}
    assert costs(harness.run_suite(suite, "out", report=False)) == [10, 13, 13, 7]


def test_function_is_sent_with_its_current_globals(run, write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    write("note.txt", "")
    write("late.py", "MORE = []")
    write(
        "sent.py",
        """import multiprocessing
DEPENDS_ON = ["note.txt"]
PLAN = []
def same(plan):
    return plan
def pick(instance):
    import late
    with multiprocessing.get_context("fork").Pool(1) as workers:
        return workers.apply(same, [PLAN]) + late.MORE
""",
    )
    module = importlib.import_module("sent")

    def row():
        suite = {"algorithms": module.pick, "instances": {"files": "roads.csv"}}
        return harness.run_suite(suite, "out", report=False).iloc[0]

    try:
        module.PLAN = [0]
        first = row()
        assert (first["cost"], first["seconds"]) == (10, row()["seconds"])
        write("note.txt", "new")
        assert row()["seconds"] != first["seconds"]
        write("late.py", "MORE = [1]")
        assert row()["cost"] == 7
    finally:
        del sys.modules["sent"]


def test_results_are_recomputed_when_a_loaded_file_changes(run, write):
    write("late/mine.py", LATE_HELPER)
    write(
        "path/mine.py",
        "import os, sys\nsys.path.insert(0, os.path.dirname(__file__) + '/../lib')\n"
        "import helper\ndef pick(instance): return helper.PLAN",
    )
    write(
        "runs/mine.py",
        "import runpy\ndef pick(instance): return runpy.run_path('lib/helper.py')['PLAN']",
    )
    write(
        "reads/mine.py",
        "import json\ndef pick(instance):\n    open('calls.txt', 'a').write('ran')\n"
        "    return json.load(open('reads/plan.json'))",
    )
    write(
        "pool/mine.py",
        LATE_HELPER.replace("pick", "inner")
        + """import multiprocessing
def pick(instance):
    with multiprocessing.get_context("fork").Pool(1) as workers:
        return workers.apply(inner, [None])
""",
    )
    listed = [f'"{name}/mine.py:pick"' for name in ("late", "path", "runs", "reads", "pool")]
    listed.append(
        '{label = "keyed", command = ["sh", "{script}", "{instance}"], script = "pick.sh"}'
    )
    listed.append('{label = "seeded", command = ["sh", "-c", "cat plan-{seed}.json # {instance}"]}')
    # Both solutions have the same length as text, so that no file changes its size.
    for solution, cost in (([0, 2], 12), ([0, 1], 7)):
        for folder in ("late", "lib", "pool"):
            write(f"{folder}/helper.py", f"PLAN = {solution}")
        write("reads/plan.json", str(solution))
        write("plan-0.json", json.dumps({"first_stage": solution}))
        write("pick.sh", f"echo '{json.dumps({'first_stage': solution})}'")
        assert costs(run(", ".join(listed))) == [cost] * 7
        assert "7 are to be computed" in run.output
    for name in ("paper.tex", "notes.md", "figure.pdf", "run.log", "other/store.sqlite"):
        write(name, "new")
    run(", ".join(listed), top="seeds = 1")
    assert "0 are to be computed" in run.output


def test_helper_of_a_generator_may_declare_dependencies(run, write):
    write(
        "prices.py",
        "import subprocess\nDEPENDS_ON = ['price.txt']\n"
        "def read(): return float(subprocess.check_output(['cat', 'price.txt']))",
    )
    write(
        "make.py",
        "from stochmatroid import Instance, UniformMatroid\ndef make():\n    import prices\n"
        "    return Instance(UniformMatroid(1, 1), [prices.read()], [[1000]])",
    )
    for price in (1, 7):
        write("price.txt", str(price))
        assert costs(run('"greedy"', 'generator = "make.py:make"')) == [price]


def test_an_edit_during_a_run_stops_it(run, write):
    write("helper.py", "PLAN = []")
    edit = "    import os\n    os.system('echo \"PLAN = [0]\" > helper.py')\n    return"
    write("mine.py", LATE_HELPER.replace("    return", edit))
    run('"mine.py:pick"', code=2)
    assert "helper.py changed during the run" in run.output


def test_nothing_is_reused_for_an_oracle(run, write):
    source = """from stochmatroid import Instance, OracleMatroid
def make():
    oracle = OracleMatroid(4, lambda s: len(s) <= 2 and set(s) not in %s)
    return Instance(oracle, [8, 9, 10, 10], [[5, 5, 1, 1]])
"""
    suite = '"wait", "branch-bound"', 'generator = "make.py:make"', ""
    write("make.py", source % "[]")
    run(*suite, out="old")
    write("make.py", source % "[{2, 3}]")
    assert run(*suite, "--references", "old")["reference"].tolist() == [6, 6]


def test_exact_method_still_runs_if_only_a_bound_is_reused(run):
    block = 'structure = "grid"\nside = 4\ncosts = "outage"'
    run('"greedy"', block, out="old")
    runs = run('"greedy", "branch-bound"', block, "", "--references", "old")
    assert set(runs["reference_kind"]) == {"optimum"}


def test_out_of_sample_cost_is_not_reused_after_its_file_changes(run, write):
    suite = '"greedy", "wait"', 'files = "rare.csv"\nsample = 1', ""
    table = "from,to,now,calm,storm\nA,B,50,2,%d\nprobability,,,0.999,0.001\n"
    write("rare.csv", table % 2)
    run(*suite, out="old")
    write("rare.csv", table % 1002)
    assert run(*suite, "--references", "old")["test_cost"].tolist() == pytest.approx([3, 3])


def test_printing_at_exit_does_not_corrupt_json_output(run, write):
    write("mine.py", "import atexit\natexit.register(print, 'bye')\ndef idle(i): return []")
    done = real_cli("solve", "roads.csv", "--algorithm", "mine.py:idle", "--json")
    assert (json.loads(done.stdout)["cost"], done.stderr.split()[-1]) == (13, "bye")


def test_a_file_that_two_folders_import_is_one_module(run, write, monkeypatch):
    write("lib/lab.py", "from stochmatroid import UniformMatroid\nclass Team(UniformMatroid): pass")
    write(
        "make/teams.py",
        "import lab\nfrom stochmatroid import Instance\n"
        "def make(): return Instance(lab.Team(2, 1), [1, 2], [[9, 9]])",
    )
    write("solve/mine.py", "import lab\ndef pick(i): return [0] * isinstance(i.matroid, lab.Team)")
    monkeypatch.setenv("PYTHONPATH", os.path.abspath("lib"))
    assert costs(run('"solve/mine.py:pick"', 'generator = "make/teams.py:make"')) == [1]


def test_a_file_in_a_package_may_import_relatively_and_late(run, write):
    write("lab/__init__.py", "")
    write("lab/helper.py", "PLAN = [0]")
    write("lab/mine.py", LATE_HELPER.replace("import helper", "from . import helper"))
    assert costs(run('"lab/mine.py:pick"')) == [10]


def test_forked_children_count_their_shared_memory_once(run, write):
    write(
        "mine.py",
        """import multiprocessing, time
def pick(instance, megabytes):
    with multiprocessing.get_context("fork").Pool(8) as pool:
        pool.map(hold, [megabytes] * 8, chunksize=1)
    return [0, 1]
def hold(megabytes):
    held = b"x" * (megabytes << 20)
    time.sleep(0.5 + megabytes / 10)
""",
    )
    entry = '{name = "mine.py:pick", megabytes = [0, 100]}'
    runs = run(entry, top="memory_limit = 600", code=1)
    assert runs["status"].tolist() == ["feasible", "error"]


@pytest.mark.parametrize("command", ["solve roads.csv", "saa grid side=2 --jobs 1"])
def test_time_limit_is_enforced_while_progress_is_reported(command, run, write):
    write(
        "mine.py",
        "from baselines import lagrangian\ndef pick(i):\n    while True: lagrangian(i)",
    )
    limited = "--algorithm", "mine.py:pick", "--time-limit", "0.3"
    assert "timeout" in cli(*command.split(), *limited, code=1).stderr


def test_an_inherited_block_finds_each_file_beside_the_suite_that_names_it(run, write):
    write(
        "base/shape.py",
        "from stochmatroid import UniformMatroid\ndef two(): return UniformMatroid(4, 2)",
    )
    write("base/suite.toml", 'algorithms = "wait"\n[instances.mine]\nstructure = "shape.py:two"')
    write("costs.py", "def flat(matroid, scenarios): return [1] * 4, [[3] * 4] * scenarios")
    write("child.toml", 'extends = "base/suite.toml"\n[instances.mine]\ncosts = "costs.py:flat"')
    cli("run", "child.toml", "--out", "out", "--no-report")
    assert costs(harness.load_runs("out")) == pytest.approx([6])


def test_moved_project_keeps_its_results(run, write, tmp_path):
    write("a/mine.py", LATE_HELPER)
    write("a/helper.py", "PLAN = []")
    write("a/s.toml", 'algorithms = "mine.py:pick"\n[instances]\nstructure = "grid"\nside = 2')
    cli("run", "a/s.toml", "--out", "a/out", "--no-report")
    assert os.fsencode(tmp_path) not in (tmp_path / "a/out/store.sqlite").read_bytes()
    shutil.copytree("a", "b")
    assert "0 are to" in cli("run", "b/s.toml", "--out", "b/out", "--no-report").stdout
    write("b/helper.py", "PLAN = [0]")
    cli("run", "b/s.toml", "--out", "b/out", "--no-report")
    assert rows_in("b/out")[0]["bought"] == "1"

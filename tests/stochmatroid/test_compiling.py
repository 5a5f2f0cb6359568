import importlib
import json
import os
import subprocess
import sys

import pytest

import baselines
from generators import generate
from stochmatroid import greedy
from stochmatroid.compiling import cache, calls
from stochmatroid.compiling.kernel import Kernel, announcing_compilation
from tests.support.commands import cli, real_cli, rows_in
from tests.support.known import ROOT
from tests.support.strategies import KINDS, random_case

ROADS = ROOT / "examples/roads.csv"
ELSEWHERE = """from typing import NamedTuple
from stochmatroid.kernels.compiled import helper
CONSTANT = 1
@helper
def part():
    return 10
class State(NamedTuple):
    value: float
    def gain(self, element):
        return 100 + part() + CONSTANT
"""


@pytest.fixture
def gain_after_writing(tmp_path, monkeypatch):
    """As a new process would compute it, and whether that had to compile."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def first_gain(state):
        return calls.gain(state, 0)

    def compute(source):
        (tmp_path / "elsewhere.py").write_text(source)
        sys.modules.pop("elsewhere", None)
        importlib.invalidate_caches()
        state, compiled = importlib.import_module("elsewhere").State(0.0), []
        with announcing_compilation(lambda: compiled.append(True)):
            return Kernel(first_gain, "State")(state), bool(compiled)

    return compute


@pytest.mark.slow
def test_edited_code_never_runs_stale(gain_after_writing):
    assert gain_after_writing(ELSEWHERE) == (111, True)
    assert gain_after_writing(f"# Moved down.\n{ELSEWHERE}") == (111, False)
    for old, new, gain in [
        ("= 1", "= 2", 112),
        ("return 10\n", "return 20\n", 121),
        ("100", "200", 211),
    ]:
        assert gain_after_writing(ELSEWHERE.replace(old, new)) == (gain, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("constant", "used"),
    [
        ("np.uint64(%d)", "CONSTANT"),
        ("np.full(2000, 1) + %d * (np.arange(2000) == 999)", "CONSTANT[999] - 1"),
    ],
)
def test_a_numpy_constant_never_runs_stale(gain_after_writing, constant, used):
    source = "import numpy as np\n" + ELSEWHERE.replace("+ CONSTANT", f"+ {used}")
    for value in (1, 2):
        assert gain_after_writing(source.replace("= 1", f"= {constant % value}"))[0] == 110 + value


def test_code_that_points_into_this_process_is_not_kept(gain_after_writing):
    source = ELSEWHERE.replace("= 1", "= np.ones(200_000)").replace("+ CONSTANT", "+ CONSTANT[5]")
    for _ in range(2):
        assert gain_after_writing(f"import numpy as np\n{source}") == (111, True)


def test_two_pythons_keep_each_others_kernels(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache, "_BESIDE_THE_PACKAGE", tmp_path)
    for python, code in (("cpython-311", "a"), ("cpython-313", "b"), ("cpython-313", "c")):
        with monkeypatch.context() as patch:
            patch.setattr(sys.implementation, "cache_tag", python)
            cache.KernelCache("kernel", code).write("types", b"")
    assert sorted(path.name.split(".")[2] for path in tmp_path.iterdir()) == ["a", "c"]


@pytest.mark.slow
def test_without_numbas_private_names_it_compiles_and_says_so_once():
    script = """import numba.core.compiler, numba.core.cpu
del numba.core.compiler.CompileResult._reduce
from stochmatroid import UniformMatroid
print(UniformMatroid(3, 2).minimum_base([3, 1, 2]))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr.count("compiles anew")) == ("[1 2]\n", 1)


def test_a_write_that_fails_half_way_is_harmless(gain_after_writing, monkeypatch):
    gain_after_writing(ELSEWHERE)
    [file] = cache.folders()[0].iterdir()
    file.write_bytes(file.read_bytes()[:500])
    assert gain_after_writing(ELSEWHERE) == (111, True)

    def disk_full(*_):
        raise OSError

    monkeypatch.setattr(cache, "write_atomically", disk_full)
    for _ in range(2):
        assert gain_after_writing(ELSEWHERE.replace("100", "200")) == (211, True)


def interpreted(algorithm, instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "__call__", lambda kernel, *given: kernel._interpret(given))
        return algorithm(instance)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_interpreter_gives_the_same_plans(kind):
    algorithms = [
        greedy,
        baselines.wolsey,
        baselines.threshold,
        baselines.milp,
        baselines.greedy_ls,
    ]
    for seed, style in enumerate(["cover", "outage", "closed", "wild", "ties"]):
        instance = random_case(kind, seed, style)[0]
        for algorithm in algorithms:
            assert interpreted(algorithm, instance).first_stage == algorithm(instance).first_stage


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "size"),
    [
        ("grid", {"side": 30}),
        *(("sparse-matrix", {"rank": rank}) for rank in (64, 70)),
        *(("sparse-matrix", {"rank": 12, "field": field}) for field in (2**31 - 1, "Q")),
    ],
)
def test_the_interpreter_copes_with_whole_words_and_long_lists(shape, size):
    instance = generate(shape, scenarios=2, **size)
    assert interpreted(baselines.lagrangian, instance) == baselines.lagrangian(instance)


@pytest.mark.slow
def test_the_interpreter_can_search_a_tree():
    instance = generate("complete", "outage", nodes=6, scenarios=4, seed=3)
    for algorithm in (baselines.branch_bound, baselines.drs):
        assert interpreted(algorithm, instance) == algorithm(instance)


@pytest.mark.slow
def test_first_contact_compiles_nothing_and_says_so(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, warm = real_cli("compare", ROADS, "--json", env=cold), cli("compare", ROADS, "--json")
    runs = [json.loads(result.stdout)["runs"] for result in (first, warm)]
    assert [run["cost"] for run in runs[0]] == [run["cost"] for run in runs[1]]
    assert [{run["interpreted"] for run in own} for own in runs] == [{True}, {False}]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_times_without_the_compiler_are_marked_and_not_kept(write, tmp_path):
    path = write("a.toml", 'algorithms = "greedy"\n[[instances]]\nstructure = "grid"\nside = 3')
    arguments = ["run", path, "--out", tmp_path, "--no-report"]
    real_cli(*arguments, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert rows_in(tmp_path)[0]["interpreted"] == "True"
    assert "of which 1 is to compute" in cli(*arguments).stdout
    assert rows_in(tmp_path)[0]["interpreted"] == "False"

"""Tests of the kernel cache, and of the agreement between compiled and interpreted kernels."""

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
MODULE_SOURCE = """from typing import NamedTuple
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
def run_source(tmp_path, monkeypatch):
    """Return a function that runs a module's source as a new process would.

    The function returns the gain, and whether the kernel had to be compiled.
    """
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
def test_editing_code_invalidates_the_cache(run_source):
    assert run_source(MODULE_SOURCE) == (111, True)
    assert run_source(f"# Moved down.\n{MODULE_SOURCE}") == (111, False)
    for old, new, gain in [
        ("= 1", "= 2", 112),
        ("return 10\n", "return 20\n", 121),
        ("100", "200", 211),
    ]:
        assert run_source(MODULE_SOURCE.replace(old, new)) == (gain, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("constant", "used"),
    [
        ("np.uint64(%d)", "CONSTANT"),
        ("np.full(2000, 1) + %d * (np.arange(2000) == 999)", "CONSTANT[999] - 1"),
    ],
)
def test_changing_a_numpy_constant_invalidates_the_cache(run_source, constant, used):
    source = "import numpy as np\n" + MODULE_SOURCE.replace("+ CONSTANT", f"+ {used}")
    for value in (1, 2):
        assert run_source(source.replace("= 1", f"= {constant % value}"))[0] == 110 + value


def test_code_with_process_specific_addresses_is_not_cached(run_source):
    source = MODULE_SOURCE.replace("= 1", "= np.ones(200_000)").replace(
        "+ CONSTANT", "+ CONSTANT[5]"
    )
    for _ in range(2):
        assert run_source(f"import numpy as np\n{source}") == (111, True)


def test_python_versions_do_not_delete_each_others_cache_files(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache, "_PACKAGE_CACHE", tmp_path)
    for python, code in (("cpython-311", "a"), ("cpython-313", "b"), ("cpython-313", "c")):
        with monkeypatch.context() as patch:
            patch.setattr(sys.implementation, "cache_tag", python)
            cache.KernelCache("kernel", code).write("types", b"")
    assert sorted(path.name.split(".")[2] for path in tmp_path.iterdir()) == ["a", "c"]


@pytest.mark.slow
def test_missing_private_numba_api_disables_the_cache_with_one_warning():
    script = """import numba.core.compiler, numba.core.cpu
del numba.core.compiler.CompileResult._reduce
from stochmatroid import UniformMatroid
print(UniformMatroid(3, 2).minimum_base([3, 1, 2]))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr.count("recompiles")) == ("[1 2]\n", 1)


def test_truncated_files_and_failed_writes_cause_recompilation(run_source, monkeypatch):
    run_source(MODULE_SOURCE)
    [file] = cache.folders()[0].iterdir()
    file.write_bytes(file.read_bytes()[:500])
    assert run_source(MODULE_SOURCE) == (111, True)

    def disk_full(*_):
        raise OSError

    monkeypatch.setattr(cache, "write_atomically", disk_full)
    for _ in range(2):
        assert run_source(MODULE_SOURCE.replace("100", "200")) == (211, True)


def run_interpreted(algorithm, instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "__call__", lambda kernel, *given: kernel._interpret(given))
        return algorithm(instance)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_interpreter_gives_the_same_solutions(kind):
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
            assert (
                run_interpreted(algorithm, instance).first_stage == algorithm(instance).first_stage
            )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "size"),
    [
        ("grid", {"side": 30}),
        *(("sparse-matrix", {"rank": rank}) for rank in (64, 70)),
        *(("sparse-matrix", {"rank": 12, "field": field}) for field in (2**31 - 1, "Q")),
    ],
)
def test_the_interpreter_handles_full_64_bit_words_and_long_lists(shape, size):
    instance = generate(shape, scenarios=2, **size)
    assert run_interpreted(baselines.lagrangian, instance) == baselines.lagrangian(instance)


@pytest.mark.slow
def test_the_interpreter_agrees_on_branch_bound_and_drs():
    instance = generate("complete", "outage", nodes=6, scenarios=4, seed=3)
    for algorithm in (baselines.branch_bound, baselines.drs):
        assert run_interpreted(algorithm, instance) == algorithm(instance)


@pytest.mark.slow
def test_a_small_instance_is_interpreted_if_the_cache_is_empty(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, warm = real_cli("compare", ROADS, "--json", env=cold), cli("compare", ROADS, "--json")
    runs = [json.loads(result.stdout)["runs"] for result in (first, warm)]
    assert [run["cost"] for run in runs[0]] == [run["cost"] for run in runs[1]]
    assert [{run["interpreted"] for run in group} for group in runs] == [{True}, {False}]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_interpreted_results_are_marked_and_recomputed(write, tmp_path):
    path = write("a.toml", 'algorithms = "greedy"\n[[instances]]\nstructure = "grid"\nside = 3')
    arguments = ["run", path, "--out", tmp_path, "--no-report"]
    real_cli(*arguments, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert rows_in(tmp_path)[0]["interpreted"] == "True"
    cli(*arguments)
    assert rows_in(tmp_path)[0]["interpreted"] == "False"

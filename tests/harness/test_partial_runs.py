"""Tests of running part of a suite, of repetitions and of histories."""

import pytest

import harness
from baselines import drs
from generators import generate
from harness.suites.expansion import load_suite
from stochmatroid import InputError, InvalidSolution, evaluate
from tests.support.commands import cli
from tests.support.known import ROOT

BASE = """
seeds = 3
algorithms = ["wait"]
[instances]
small-grids = { structure = "grid", side = [2, 4], seeds = 2 }
small-graphs = { structure = "complete", nodes = 4 }
large = { structure = "grid", side = 40 }
"""


def instance_names(path, **options):
    return [job.instance.name for job in load_suite(str(path), **options).jobs]


@pytest.mark.parametrize(
    ("only", "count"),
    [(["large"], 3), (["small"], 7), (["*-grids", "LARGE"], 7), (["side=4"], 2), (["grid/*"], 7)],
)
def test_only_selects_blocks_or_instances_by_name(only, count, write):
    assert len(instance_names(write("a.toml", BASE), only=only)) == count


@pytest.mark.parametrize(
    ("pattern", "count"),
    [("q=0.8", 4), ("q=0.80", 4), ("dear=3", 4), ("side=3 q=0.8", 2), ("first_stage_scale=1", 8)],
)
def test_only_selects_by_a_parameter_that_the_name_omits(pattern, count, write):
    block = 'structure = "grid"\ncosts = "outage"\nside = [2, 3]\nq = [0.5, 0.8]\ndear = [2.5, 3]'
    path = write("a.toml", f'algorithms = "wait"\n[[instances]]\n{block}')
    assert len(instance_names(path, only=[pattern])) == count


def test_unmatched_pattern_lists_the_blocks(write):
    with pytest.raises(InputError, match="large, small-graphs, small-grids"):
        instance_names(write("a.toml", BASE), only=["large", "tiny"])


def test_seeds_overrides_every_block(write):
    assert {name[-6:] for name in instance_names(write("a.toml", BASE), seeds=1)} == {"seed=0"}


def test_child_suite_drops_all_blocks_except_those_it_names(write):
    write("a.toml", BASE)
    child = write("b.toml", 'extends = "a.toml"\ndrop = "*"\n[instances.large]\nside = 5')
    assert instance_names(child) == [f"grid/uniform side=5 seed={seed}" for seed in range(3)]


def test_up_to_skips_the_larger_instances(write):
    entries = 'algorithms = [{ name = "wait", up_to = { side = 3 } }]\n'
    path = write("a.toml", entries + 'instances = [{ structure = "grid", side = [2, 3, 4] }]')
    assert instance_names(path) == [f"grid/uniform side={side} seed=0" for side in (2, 3)]


@pytest.mark.slow
def test_a_dry_run_gives_the_published_times_and_writes_nothing(tmp_path):
    [block] = harness.run_suite("hard", tmp_path, only="grids", dry_run=True).to_dict("records")
    published = harness.load_runs(ROOT / "results/published/hard").query("family == 'grid/outage'")
    assert (block["block"], block["runs"]) == ("grids", len(published))
    assert block["seconds"] == pytest.approx(published["seconds"].clip(upper=10).sum())
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_repetitions_differ_and_the_first_uses_the_instance_seed(suite, tmp_path):
    block = '[[instances]]\nstructure = "grid"\nside = 5\ncosts = "outage"\nseeds = [3]'
    cli("run", suite('{name = "drs", repeats = 4}', "", block), "--out", tmp_path, "--no-report")
    runs = harness.load_runs(tmp_path)
    assert runs["repeat"].tolist() == [0, 1, 2, 3]
    assert runs["cost"][0] == drs(generate("grid", "outage", side=5, seed=3), seed=3).cost
    assert runs["cost"].nunique() > 1
    assert "4 reproduced" in cli("verify", tmp_path / "runs.csv").stdout


@pytest.mark.slow
def test_repeats_is_passed_to_an_algorithm_with_that_parameter(suite, write):
    write("mine.py", "def f(instance, repeats=1): return []\ndef g(instance): return []")
    path = suite('{name = "mine.py:f", repeats = 3}, {name = "mine.py:g", repeats = 2}')
    with pytest.warns(match="option of its own"):
        jobs = load_suite(str(path)).jobs
    assert [(job.algorithm.options, job.repeat) for job in jobs] == [
        ({"repeats": 3}, 0),
        ({}, 0),
        ({}, 1),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('name = "mine.py:f"', "repeats is 3; it should be 1 or 2"),
        ('command = ["true", "{instance}", "{repeats}", "{other}"]', "{other} has no value"),
    ],
)
def test_invalid_value_for_a_users_repeats_parameter_is_an_error(entry, cause, suite, write):
    write("mine.py", "from typing import Literal\ndef f(instance, repeats: Literal[1, 2] = 1): ...")
    assert cause in cli("run", suite(f"{{{entry}, repeats = 3}}"), "--dry-run", code=2).stderr


def test_history_is_sorted_and_never_below_the_final_cost():
    instance = generate("grid", side=2)
    solution = evaluate(instance, [], history=[(0.2, 0.0, 0.1), (0.1, 9.0)])
    assert solution.history == ((0.1, 9.0, None), (0.2, solution.cost, 0.1))
    with pytest.raises(InvalidSolution, match="seconds, cost"):
        evaluate(instance, [], history=[3.0])


@pytest.mark.slow
def test_users_history_is_plotted_against_time(suite, write, tmp_path):
    write(
        "mine.py",
        """import time
from stochmatroid import evaluate
def anytime(instance):
    time.sleep(0.3)
    return evaluate(instance, [], history=[(0.01, 1e3), (0.05, evaluate(instance, []).cost)])
""",
    )
    cli("run", suite('"mine.py:anytime", "branch-bound"'), "--out", tmp_path, "--no-report")
    line = harness.load_figures(tmp_path)["quality-vs-time"].axes[0].get_lines()[0]
    times, excess = line.get_data()
    final = 100 * (harness.load_runs(tmp_path)["ratio"][0] - 1)
    assert times[:2].tolist() == [0.01, 0.05]
    assert excess[1:] == pytest.approx(final, abs=1e-5)
    assert excess[0] > final + 1


BLOCKS = """
seeds = 2
algorithms = ["wait", "mine.py:f"]
[instances]
low = { structure = "grid", side = 2 }
high = { structure = "grid", side = 3 }
"""


@pytest.mark.slow
def test_partial_run_keeps_the_other_valid_results(write, tmp_path):
    def rows_after(**part):
        selected = harness.run_suite(path, tmp_path / "out", jobs=1, report=False, **part)
        kept = harness.load_runs(tmp_path / "out")
        assert "pending" not in set(kept["status"])
        return len(selected), len(kept)

    write("mine.py", "def f(instance, seed):\n    assert seed != 1\n    return []")
    path = write("a.toml", BLOCKS)
    assert rows_after(only="low") == (4, 4)
    assert rows_after(only="high", seeds=3) == (6, 10)
    assert rows_after(seeds=1) == (4, 10)
    assert harness.load_runs(tmp_path / "out")["status"].tolist().count("error") == 2
    write("mine.py", "def f(instance): return [0]")
    assert rows_after(only="low") == (4, 7)
    write("a.toml", BLOCKS + 'broken = { files = "gone.csv" }')
    assert rows_after(only="low") == (4, 7)


@pytest.mark.slow
def test_partial_run_keeps_the_other_reused_results(write, tmp_path):
    blocks = "".join(f'[instances.n{n}]\nstructure = "erdos-renyi"\nnodes = {n}\n' for n in (8, 16))
    path = write("a.toml", f'algorithms = ["wait", "drs"]\nsubject = "wait"\n{blocks}')
    cli("run", path, "--references", "published", "--out", tmp_path, "--no-report")
    before = harness.load_runs(tmp_path)
    cli("run", path, "--only", "n8", "--out", tmp_path, "--no-report")
    after = harness.load_runs(tmp_path)
    assert after["borrowed_from"].tolist() == ["", "", "", "published"]
    assert after["ratio"][2:].tolist() == before["ratio"][2:].tolist()


@pytest.mark.slow
def test_shared_instance_belongs_to_the_family_and_studies_of_both_blocks(write, tmp_path):
    blocks = """algorithms = "wait"
        [instances]
        a = { structure = "grid", side = [2, 3], family = "A", studies = "rank" }
        b = { structure = "grid", side = [3, 4], family = "B", studies = "families" }
    """
    assert len(harness.run_suite(write("a.toml", blocks), tmp_path, jobs=1, report=False)) == 3

    def rows(*by, **where):
        return list(harness.table(tmp_path, by, where=where).index)

    assert rows("family", "side") == [("A", 2), ("A", 3), ("B", 3), ("B", 4)]
    assert rows("family", "side", studies="families") == [("B", 3), ("B", 4)]
    assert harness.table(tmp_path, None, ["ratio"])[["runs", "draws"]].values.tolist() == [[3, 3]]

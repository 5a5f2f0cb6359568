"""A report never rewards failure, and never counts an instance twice."""

import pandas as pd
import pytest

from stochmatroid import Instance, UniformMatroid, write_instance
from tests.support.commands import cli

pytestmark = pytest.mark.slow


@pytest.mark.usefixtures("no_pictures")
def test_each_file_is_measured_against_its_own_baseline(suite, tmp_path):
    for name, unit in (("a", 1), ("b", 100)):
        instance = Instance(UniformMatroid(1, 1), [5 * unit], [[unit], [2 * unit]])
        write_instance(instance, tmp_path / f"{name}.json")
    block = '[[instances]]\nfiles = "*.json"\nsample = [1, 4]'
    cli("run", suite('"greedy", "branch-bound"', "seeds = 5", block), "--out", tmp_path / "out")
    assert set(pd.read_csv(tmp_path / "out/tables/sampling.csv")["unseen"]) == {1}


@pytest.mark.usefixtures("no_pictures")
def test_failing_on_hard_instances_does_not_improve_a_mean(suite, write, tmp_path):
    write(
        "mine.py",
        """from stochmatroid import Instance, UniformMatroid, evaluate
def pick(instance):
    assert evaluate(instance, []).cost < 1.2
    return []
def make(rank: int, rng):
    later = 3.0 if rng.random() < rank / 25 else 1.1 - rank / 200
    return Instance(UniformMatroid(rank, rank), [1 / rank] * rank, [[later / rank] * rank])
""",
    )
    block = '[[instances]]\ngenerator = "mine.py:make"\nrank = [2, 16]'
    cli("run", suite('"mine.py:pick", "wait"', "seeds = 12", block), "--out", tmp_path, code=1)
    for name in ("families", "rank"):
        table = pd.read_csv(tmp_path / f"tables/{name}.csv")
        mine, waiting = (own["mean_ratio"].tolist() for _, own in table.groupby("algorithm"))
        assert mine == waiting
    everything = pd.read_csv(tmp_path / "tables/ratios.csv")
    assert everything["mean_ratio"].isna().tolist() == [True, False]
    assert pd.read_csv(tmp_path / "tables/summary.csv")["errors"][0] == everything["errors"][0] > 0


@pytest.mark.usefixtures("no_pictures")
def test_copies_of_an_instance_are_one_sample(suite, write, tmp_path):
    write(
        "mine.py",
        """import numpy as np
def measured(matroid, scenarios):
    return np.arange(1.0, matroid.size + 1), np.full((scenarios, matroid.size), 6.0)
""",
    )
    block = '[[instances]]\nstructure = "grid"\nside = 3\ncosts = "mine.py:measured"'
    listed = '"greedy", "wait", {name = "threshold", alpha = [1, 2]}'
    cli("run", suite(listed, "seeds = 10", block), "--out", tmp_path)
    assert pd.read_csv(tmp_path / "tables/families.csv")[["holm_p", "ci_low"]].isna().all().all()
    assert "No seeds are left" in (tmp_path / "findings.md").read_text()

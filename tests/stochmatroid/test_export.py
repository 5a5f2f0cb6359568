"""Tests that external solvers find the optimum of an exported model."""

import math
import re
import shutil
import subprocess

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from generators import generate
from harness.commands.export import export
from stochmatroid import GraphicMatroid, InputError, Instance, evaluate
from tests.support.strategies import cases, random_case


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("kind", ["graphic", "partition", "uniform"])
@given(data=st.data(), style=st.sampled_from(["ties", "spread", "cover", "closed"]))
def test_highs_finds_the_enumerated_optimum(tmp_path_factory, kind, suffix, data, style):
    instance, problem = data.draw(cases(kind, style))
    export(instance, path := tmp_path_factory.mktemp("export") / f"model.{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(
        float(problem.optimum()), abs=1e-6
    )
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    bought = [int(name[4:]) for name, value in values if name.startswith("now_") and value > 0.5]
    assert evaluate(instance, bought).cost == pytest.approx(float(problem.optimum()), abs=1e-6)


def test_unsupported_or_oversized_instance_is_rejected(tmp_path):
    with pytest.raises(InputError, match="exponentially many rank inequalities"):
        export(generate("sparse-matrix", rank=3), tmp_path / "a.mps")
    with pytest.raises(InputError, match="the limit is 5,000,000"):
        export(generate("grid", side=30), tmp_path / "a.lp")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize(("suffix", "flag"), [("mps", "--freemps"), ("lp", "--lp")])
def test_glpk_finds_the_enumerated_optimum(tmp_path, suffix, flag):
    edge = GraphicMatroid([[0, 1]])
    known = [(Instance(edge, [math.inf], [[0]]), 0), (Instance(GraphicMatroid([]), [], [[]]), 0)]
    sampled = (
        random_case(kind, seed, "closed") for kind in ("graphic", "partition") for seed in range(8)
    )
    for instance, optimum in [
        *known,
        *((instance, problem.optimum()) for instance, problem in sampled),
    ]:
        export(instance, path := tmp_path / f"model.{suffix}")
        subprocess.run(["glpsol", flag, path, "-o", tmp_path / "answer"], check=True)
        found = re.search(r"expected_cost = (\S+)", (tmp_path / "answer").read_text())
        assert float(found[1]) == pytest.approx(float(optimum))


@pytest.mark.parametrize(
    ("cost", "message"), [(1e-9, "as small as 1e-09"), (1e21, "as large as 1e.21")]
)
def test_extreme_costs_produce_a_warning(tmp_path, cost, message):
    with pytest.warns(UserWarning, match=message):
        export(Instance(GraphicMatroid([[0, 1]]), [cost], [[1]]), tmp_path / "a.lp")

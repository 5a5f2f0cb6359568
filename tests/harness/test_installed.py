"""Tests of the installed wheel, in a folder whose modules have the same names as its packages."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

import stochmatroid
from stochmatroid.compiling.cache import writable_folder
from tests.support.commands import cli, rows_in
from tests.support.known import ROOT, SHARED

pytestmark = pytest.mark.slow
# These blocks are also in the published study.
SLICE = """seeds = 3
algorithms = ["wolsey", "branch-bound"]
[[instances]]
structure = "grid"
side = [3, 4]
[[instances]]
structure = "sparse-matrix"
rank = 8
algorithms = ["branch-bound", "wait"]
"""


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Install the wheel in a new environment that takes only its dependencies from this one."""
    build_folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", build_folder],
        cwd=ROOT,
        check=True,
    )
    [wheel] = build_folder.glob("*.whl")
    assert not any(name.startswith("experiments") for name in zipfile.ZipFile(wheel).namelist())
    subprocess.run(
        [sys.executable, "-m", "venv", "--without-pip", build_folder / "env"], check=True
    )
    install = [
        "--python",
        build_folder / "env/bin/python",
        "install",
        "--no-deps",
        "--no-index",
        "-q",
    ]
    subprocess.run([sys.executable, "-m", "pip", *install, wheel], check=True)
    [site] = build_folder.glob("env/lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    # The source is identical, so the compiled kernels can be reused.
    shutil.copytree(writable_folder(), site / "stochmatroid/compiling/__pycache__/kernels")
    return build_folder / "env/bin"


@pytest.fixture
def installed(environment, write, tmp_path):
    write("experiments/x.py", "print('user module')")
    write("baselines.py", "NOTHING = []")
    write("generators.py", "raise RuntimeError('the wrong module was imported')")
    variables = os.environ | {"PYTHONPATH": ".", "PATH": f"{environment}:{os.environ['PATH']}"}

    def run(*command, code=0):
        result = subprocess.run(
            list(map(str, command)), cwd=tmp_path, env=variables, capture_output=True, text=True
        )
        assert result.returncode == code, result.stdout + result.stderr
        assert "Traceback" not in result.stderr
        return result.stdout + result.stderr

    return run


def test_from_init_to_a_report_about_a_users_algorithm(installed, tmp_path):
    assert installed("python", "-m", "experiments.x") == "user module\n"
    assert stochmatroid.__version__ in installed("python", "-m", "stochmatroid", "--version")
    installed("stochmatroid", "init", "demo")
    assert "proven optimum, 19.4" in installed("stochmatroid", "compare", "demo/roads.csv")
    installed("stochmatroid", "export", "demo/roads.csv", "--out", "roads.lp")
    (tmp_path / "demo/mine.py").write_text("def bargains(instance): return []")
    assert "mine.py exists" in installed("stochmatroid", "init", "demo", code=2)
    suite = tmp_path / "demo/suite.toml"
    suite.write_text(suite.read_text().replace("seeds = 10", "seeds = 2"))
    assert "\nbargains " in installed("stochmatroid", "run", "demo/suite.toml")
    findings = (tmp_path / "results/suite/findings.md").read_text()
    assert "| bargains |" in findings


def test_an_added_algorithm_with_published_references(installed, write, tmp_path):
    write(
        "my.py",
        "from baselines import NOTHING, wait\ndef idle(i): return wait(i).first_stage or NOTHING",
    )
    write("slice.toml", SLICE + "[[instances]]\nstructure = 'grid'\nside = 2\nseeds = 1")
    installed(
        "stochmatroid", "run", "slice.toml", "--with", "my.py:idle", "--references", "published"
    )
    rows = rows_in(out := tmp_path / "results/slice-with-idle")
    assert sum(row["algorithm"] == "idle" for row in rows) == 10
    solved = [row for row in rows if row["method"] == "branch-bound" and row["seconds"]]
    assert [row["instance"] for row in solved] == ["grid/uniform side=2 seed=0"]
    assert {row["reference_kind"] for row in rows} == {"optimum"}
    page = (out / "report.html").read_text()
    assert "For 9 instances the reference is reused" in page
    assert "greedy" not in "".join(table.read_text() for table in out.glob("tables/*"))

    value = rows[0]["reference"]
    write("wrong.csv", (out / "runs.csv").read_text().replace(f",{value},optimum", ",99,optimum"))
    output = installed("stochmatroid", "run", "slice.toml", "--references", "wrong.csv", code=1)
    assert "REFUTED: wolsey costs" in output
    assert "REFUTED" in (tmp_path / "results/slice/findings.md").read_text()
    assert float(rows_in(tmp_path / "results/slice")[0]["reference"]) <= float(value) * (1 + 1e-9)


def test_users_module_with_a_clashing_name_can_be_imported_lazily(installed, write):
    write("late.py", "def idle(i):\n    from baselines import NOTHING\n    return NOTHING")
    installed("stochmatroid", "init", ".")
    assert "Buy nothing" in installed(
        "stochmatroid", "solve", "roads.csv", "--algorithm", "late.py:idle"
    )


def test_real_networks_and_the_python_interface(installed, write):
    write(
        "storms.toml",
        'algorithms = ["greedy", "branch-bound"]\n[[instances]]\nstructure = "network"\n'
        'network = "sndlib/germany50"\ncosts = "storm"\nseeds = 2',
    )
    # The script runs inside an event loop, as a notebook cell does.
    script = """import asyncio, json, harness, stochmatroid
async def cell():
    runs = harness.run_suite("storms.toml", out="out", report=False)
    assert runs.equals(harness.load_runs("out"))
    figure = harness.load_figures("out", width=6.8, font="serif", style="ggplot")["networks"]
    label = figure.axes[0].xaxis.label
    try:
        harness.run_suite("gone.toml")
    except stochmatroid.InputError as error:
        style = [figure.get_figwidth(), label.get_fontfamily(), figure._repr_png_()[1:4].decode()]
        print(json.dumps([runs["ratio"].min(), runs["rank"].tolist(), style, str(error)[:9]]))
asyncio.run(cell())"""
    output = installed("python", "-c", script).splitlines()[-1]
    assert json.loads(output) == [1, [49] * 4, [6.8, ["serif"], "PNG"], "gone.toml"]
    assert "published costs were reproduced" in installed(
        "stochmatroid", "run", "worst", "--no-report"
    )


def test_external_program_as_an_algorithm(installed, write, tmp_path):
    scripts = {
        "good": 'test -s "$1" && echo "seed $2, limit $3" && echo \'{"first_stage": [0]}\'',
        "slow": "sleep 600",
        "silent": "echo done",
        "fails": "echo no licence >&2; exit 3",
        "invalid": "echo '{\"first_stage\": [0, 0]}'",
    }
    for name, script in scripts.items():
        write(name, f"#!/bin/sh\n{script}\n").chmod(0o755)
    write("wrapper.py", "DEPENDS_ON = ['good']\ndef wrapped(instance): return []")
    extra_arguments = {name: ', "{seed}", "{time_limit}"' * (name == "good") for name in scripts}
    entries = [
        f'{{label = "{n}", command = ["./{n}", "{{instance}}"{more}]}}'
        for n, more in extra_arguments.items()
    ]
    top = f'time_limit = 1\nalgorithms = [{", ".join(entries)}, "wrapper.py:wrapped", "wait"]\n'
    write("a.toml", top + "[[instances]]\nstructure = 'grid'\nside = 3")
    installed("stochmatroid", "run", "a.toml", "--no-report", code=1)
    good, slow, silent, fails, invalid, *_ = rows_in(tmp_path / "results/a")
    assert (good["status"], good["bought"], slow["status"]) == ("feasible", "1", "timeout")
    assert "printed no" in silent["reason"]
    assert "exited with code 3. no licence" in fails["reason"]
    assert "twice" in invalid["reason"]
    write("good", "#!/bin/sh\necho '{\"first_stage\": []}'")
    # The four failed runs, the changed program and the wrapper that depends on it are recomputed.
    assert "of which 6 are" in installed("stochmatroid", "run", "a.toml", "--no-report", code=1)


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
def test_the_example_in_another_language(tmp_path):
    cli(
        "run",
        ROOT / "examples/program.toml",
        "--with",
        "mean-value",
        "--out",
        tmp_path,
        "--no-report",
    )
    costs = [float(row["cost"]) for row in rows_in(tmp_path)]
    assert costs[0::3] == pytest.approx(costs[2::3])


@pytest.mark.skipif(not SHARED.is_dir(), reason="the public data in ../shared is absent")
def test_the_public_suite(tmp_path):
    (tmp_path / "data").mkdir()
    assert "--data" in cli("run", "public", "--data", tmp_path / "data", code=2).stderr
    for name in ("orlib-scp/stn15.txt", "dimacs-sstp/lin01-5s.stp"):
        shutil.copy(SHARED / "data" / name, tmp_path / "data")
    cli("run", "public", "--data", tmp_path / "data", "--out", tmp_path, "--no-report")
    references = dict.fromkeys(float(row["reference"]) for row in rows_in(tmp_path))
    assert list(references) == pytest.approx([9, 2288, 2684.0432])

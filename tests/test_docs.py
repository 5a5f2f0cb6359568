"""Runs the examples in the README and docs/: Python and TOML blocks, and `$` lines."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from harness.suites.expansion import load_suite
from stochmatroid import read_instance
from tests.support.commands import cli, rows_in
from tests.support.known import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = ("python", "toml", "json", "csv", "console")


def examples(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] in RUNNABLE]


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        example = tmp_path / "examples" / f"example.{language}"
        if language == "python":
            exec(code, names)
        elif language == "console":
            for command, shown in re.findall(
                r"^\$ stochmatroid (.*)\n((?:[^$].*\n|\n)*)", code, re.MULTILINE
            ):
                output = cli(*shlex.split(command, comments=True)).stdout
                assert all(line.rstrip(" .") in output for line in shown.splitlines())
        else:
            example.write_text(code)
            assert (
                load_suite(str(example)).jobs if language == "toml" else read_instance(example).rank
            )
            example.unlink()
    if page.name == "tutorial.md":
        assert "bargains" in (tmp_path / "results/suite/findings.md").read_text()
    if page.name == "extending.md":
        rows = rows_in("results/mine")
        assert {row["matroid"] for row in rows} == {"graphic", "oracle"}
        assert {row["reference_kind"] for row in rows} == {"optimum"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")([^)#:"]+)[#)"]', page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_current():
    made = subprocess.check_output([sys.executable, ROOT / "docs/reference.py"], encoding="utf-8")
    assert made == (ROOT / "docs/reference.md").read_text(), "run `make reference`"

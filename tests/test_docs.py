"""Runs the examples in the README and docs/: Python and TOML blocks, and `$` lines."""

import doctest
import inspect
import re
import shlex
import shutil

import pytest

import baselines
import generators
import harness
import stochmatroid
from harness.suites.expansion import load_suite
from stochmatroid import read_instance
from tests.support.commands import cli, rows_in
from tests.support.known import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES.append(ROOT / "baselines/search/README.md")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = ("python", "toml", "json", "csv", "console")


def examples(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] in RUNNABLE]


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_every_example_on_a_page_runs_and_prints_what_is_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "results").mkdir()
    (tmp_path / "results/published").symlink_to(ROOT / "results/published")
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
                result = cli(*shlex.split(command, comments=True))
                output = result.stdout + result.stderr
                assert all(line.rstrip(" .") in output for line in shown.splitlines())
        else:
            example.write_text(code)
            assert (
                load_suite(str(example)).jobs if language == "toml" else read_instance(example).rank
            )
            example.unlink()
    if page.name == "tutorial.md":
        assert "bargains" in (tmp_path / "results/suite/findings.md").read_text()
    if page.name == "figures.md":
        drawn = {path.name for path in tmp_path.glob("*.png")}
        assert drawn == {path.name for path in ROOT.glob("docs/gallery/*")}
    if page.name == "extending.md":
        rows = rows_in("results/mine")
        assert {row["matroid"] for row in rows} == {"graphic", "oracle"}
        assert {row["reference_kind"] for row in rows} == {"optimum"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")([^)#:"]*)#?([^)":]*)[)"]', page.read_text())
    for name, heading in links:
        target = page.parent / name if name else page
        assert target.exists()
        assert not heading or heading in anchors_in(target), (name, heading)


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def public_names():
    """Yield each public function and class, and each public method of those classes."""
    for package in (stochmatroid, baselines, generators, harness):
        for name in package.__all__:
            value = getattr(package, name)
            yield name, value
            for member in vars(value) if inspect.isclass(value) else ():
                if not member.startswith("_") and inspect.isroutine(getattr(value, member)):
                    yield f"{name}.{member}", getattr(value, member)


PUBLIC = {name: value for name, value in public_names() if callable(value)}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_explains_every_parameter(name):
    value = PUBLIC[name]
    text = inspect.getdoc(value)
    assert text
    if inspect.isroutine(value) or "__init__" in vars(value):
        explained = set(re.findall(r"\w+", " ".join(re.findall(r"^\S.*(?=\n {4}\S)", text, re.M))))
        parameters = {x for x in inspect.signature(value).parameters if not x.startswith("_")}
        assert parameters - {"self"} <= explained


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in (PUBLIC[name].__doc__ or "")])
def test_a_docstrings_example_runs(name, tmp_path, monkeypatch):
    (tmp_path / "results").mkdir()
    for shared in ("examples", "results/published"):
        (tmp_path / shared).symlink_to(ROOT / shared)
    monkeypatch.chdir(tmp_path)
    owner = name.partition(".")[0]
    text = inspect.getdoc(PUBLIC[name])
    example = doctest.DocTestParser().get_doctest(text, {owner: PUBLIC[owner]}, name, None, 0)
    assert doctest.DocTestRunner().run(example).failed == 0

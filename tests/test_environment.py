"""The check by which `make` knows that .venv must be rebuilt."""

import shutil
import subprocess
import sys
import venv

import pytest

from tests.support.known import ROOT


@pytest.fixture
def clone(tmp_path):
    """A folder whose environment has an editable install of it."""
    folder = tmp_path / "a clone"
    venv.create(folder / ".venv", symlinks=True)
    (folder / "stochmatroid_launcher.py").touch()
    (next(folder.glob(".venv/lib/*/site-packages")) / "editable.pth").write_text(str(folder))
    return folder


def is_stale(folder, *python):
    return bool(subprocess.check_output([ROOT / ".ci/why-stale", ".venv", *python], cwd=folder))


def test_an_environment_is_stale_in_a_copy_and_after_a_move(clone):
    assert not is_stale(clone)
    assert is_stale(shutil.copytree(clone, clone.with_name("copy"), symlinks=True))
    assert is_stale(clone.rename(clone.with_name("moved")))


def test_an_environment_is_stale_under_another_python(clone):
    other = clone / "python"
    other.write_text("#!/bin/sh\necho /usr '(3, 99)'")
    other.chmod(0o700)
    assert (is_stale(clone, sys.executable), is_stale(clone, other)) == (False, True)

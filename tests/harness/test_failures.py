"""Every failure is reported, and becomes one row of a readable runs.csv."""

import os
from pathlib import Path

import pytest

import harness
from harness.jobs.specs import Attachments
from harness.user_code import copies, loading
from stochmatroid import InputError
from tests.support.commands import cli
from tests.support.known import ROOT

GRIDS = 'structure = "grid"\nside = 2\nseeds = 4'


@pytest.mark.slow
def test_control_characters_from_an_algorithm_do_not_corrupt_the_table(run, write):
    source = r"""import os
def pick(instance):
    if instance.name.endswith("1"):
        os.write(2, b"no licence")
        os._exit(3)
    if instance.name.endswith("2"):
        raise ValueError("a\0b\rc\udc80\x1a")
    if instance.name.endswith("3"):
        os.write(2, b"10%\r20%\xff\0")
        os._exit(4)
    os.write(1, b"working " * 50)
    return []
"""
    write("mine.py", source)
    runs = run('"mine.py:pick"', GRIDS, code=1)
    assert runs["status"].tolist() == ["feasible", "error", "error", "error"]
    assert runs["reason"][1] == "the worker exited with code 3 while solving. no licence"
    assert b"\0" not in Path("out/runs.csv").read_bytes()


@pytest.mark.parametrize("reason", [b"\0" * 290 + b"no licence", b"no\rlicence"])
def test_existing_table_with_control_characters_is_read(reason, write):
    header, *rows = (ROOT / "results/published/public/runs.csv").read_bytes().splitlines()[:4]
    corrupted = rows[1].replace(b",False,,graphic,", b",False," + reason + b",graphic,")
    table = write("old/runs.csv", b"\n".join([header, rows[0], corrupted, rows[2], b""]))
    assert harness.load_runs(table)["reason"].tolist() == ["", "no licence", ""]
    cli("table", table, "--rows", "instance")


def test_missing_working_folder_is_an_error(write, tmp_path, monkeypatch):
    code = {"mine.py": write("mine.py", "def pick(instance): ...").read_bytes()}
    attachments = Attachments(code, str(tmp_path), working_folder=str(tmp_path / "gone"))
    assert loading.missing_files(attachments) == [str(tmp_path / "gone")]
    monkeypatch.setattr(loading, "_namespaces", {})
    with pytest.raises(InputError, match="gone cannot be entered"):
        loading.namespace_of("mine.py:pick", attachments)


@pytest.mark.parametrize(("owner", "reader"), [(Path, "read_bytes"), (os, "listdir")])
def test_copy_reports_unreadable_files_and_folders(owner, reader, write, tmp_path, monkeypatch):
    write("secret/secret", "1")
    assert copies.pack([tmp_path]).error == ""
    read = getattr(owner, reader)

    # Simulate the error, since permissions do not apply if root runs the tests.
    def deny_secret(path):
        if path.name == "secret":
            raise PermissionError
        return read(path)

    monkeypatch.setattr(owner, reader, deny_secret)
    assert copies.pack([tmp_path]).error.startswith(str(tmp_path / "secret"))

"""Tests under restricted file systems, limited resources and other package versions."""

import json
import os
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from harness.running.memory import exceeds_memory_limit
from tests.support.commands import cli, real_cli
from tests.support.known import ROOT

pytestmark = pytest.mark.slow


def test_a_read_only_install_and_home(tmp_path):
    isolated = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    folder = shlex.quote(str(tmp_path))
    mount = f"mount --bind {folder} {folder} && mount -o remount,ro,bind {folder} && cd {folder}"
    if not shutil.which("unshare") or subprocess.run([*isolated, mount]).returncode:
        pytest.skip("a read-only file system cannot be mounted here")
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "stochmatroid", tmp_path / "stochmatroid", ignore=ignore)
    code = "import stochmatroid as s; print(s.__file__, s.GraphicMatroid([[0, 1]]).rank)"
    output = subprocess.check_output(
        [*isolated, f"{mount} && {shlex.join([sys.executable, '-c', code])}"],
        env={"HOME": str(tmp_path), "PATH": os.environ["PATH"]},
        text=True,
    )
    assert output.split() == [str(tmp_path / "stochmatroid/__init__.py"), "1"]


@pytest.mark.parametrize("error", ["ENOLCK", "ENOSYS"])
def test_a_file_system_without_locks(suite, write, tmp_path, error):
    if not shutil.which("cc") or sys.platform != "linux":
        pytest.skip("disabling locks needs a C compiler and Linux")
    source = f"""#include <errno.h>
        long syscall(long, ...);
        #include <sys/syscall.h>
        int fcntl64(int file, int command, long argument) {{
            if (command >= 5 && command <= 7) {{ errno = {error}; return -1; }}
            return syscall(SYS_fcntl, file, command, argument);
        }}
        int fcntl(int f, int c, long a) {{ return fcntl64(f, c, a); }}
        #ifdef NO_FLOCK
        int flock(int file, int how) {{ errno = {error}; return -1; }}
        #endif"""
    flag = ["-DNO_FLOCK"] * (error == "ENOSYS")
    shim = tmp_path / "shim.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", *flag, write("shim.c", source), "-o", shim], check=True
    )
    write("old/store.sqlite", "")
    for arguments in (["run", suite('"wait"'), "--out", tmp_path / "new"], ["report", "old"]):
        output = real_cli(
            *arguments, code=2, cwd=tmp_path, env=os.environ | {"LD_PRELOAD": str(shim)}
        )
        assert "file system without file locks" in output.stderr


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="CPU affinity cannot be set here")
def test_only_usable_cores_are_counted():
    code = """import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
del os.environ["LOKY_MAX_CPU_COUNT"]
from generators import generate
from harness.commands.algorithm_runner import _thread_count
print(_thread_count(generate("grid", side=200)))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_verify_reports_changed_package_versions(suite, tmp_path):
    cli("run", suite('"wait"'), "--out", tmp_path, "--no-report")
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as store, store:
        outcome = json.loads(store.execute("SELECT outcome FROM runs").fetchone()[0])
        outcome["instance_hash"], outcome["environment"]["numpy"] = "other", "1.0"
        store.execute("UPDATE runs SET outcome = ?", [json.dumps(outcome)])
    assert "numpy was 1.0" in cli("verify", tmp_path, code=1).stdout


def test_verify_reports_a_corrected_network(suite, tmp_path):
    blocks = "[[instances]]\nstructure = 'network'\nnetwork = 'topozoo/Iij'\ncosts = 'storm'"
    cli("run", suite('"wait"', blocks=blocks), "--out", tmp_path, "--no-report")
    assert "topohub" in (tmp_path / "run.json").read_text()
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as store, store:
        store.execute("""UPDATE runs SET outcome = replace(outcome, 'hash": "', 'hash": "old')""")
    assert "which crosses the antimeridian" in cli("verify", tmp_path, code=1).stdout


def test_child_memory_is_counted_when_detailed_usage_is_denied(monkeypatch):
    def denied(process):
        raise psutil.AccessDenied

    monkeypatch.setattr(psutil.Process, "memory_full_info", denied)
    child = [sys.executable, "-c", "held = b'x' * 50_000_000; print(flush=True); input()"]
    both = f"exec 3<&0; {shlex.join(child)} <&3 & {shlex.join(child)}; wait"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["sh", "-c", both], **pipes) as parent:
        parent.stdout.read(2)
        assert exceeds_memory_limit(parent.pid, 90e6)
        assert not exceeds_memory_limit(parent.pid, 200e6)

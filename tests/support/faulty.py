"""User functions that fail in various ways. Tests copy this file beside their suites."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np
import psutil

from stochmatroid import GraphicMatroid, Instance, Solution, evaluate


def hangs(instance, log_path=None):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    tempfile.mkstemp()
    if log_path:
        with open(log_path, "a") as file:
            file.write(f"{child.pid}\n")
    ctypes.PyDLL(None).sleep(600)  # Sleeps in C while holding the GIL.


def raises(instance):
    raise RuntimeError("deliberate failure")


def segfaults(instance):
    ctypes.string_at(0)


def is_killed(instance):
    os.kill(os.getpid(), signal.SIGKILL)


def kills_its_dask_worker(instance):
    guardian = psutil.Process().parent()
    assert "worker" in guardian.parent().cmdline()
    guardian.parent().kill()
    time.sleep(600)


def exits(instance):
    os._exit(3)


def exhausts_memory(instance):
    arrays = []
    for _ in range(40):
        arrays.append(np.ones(5_000_000))
        time.sleep(0.01)
    return []


def buys_everything(instance):
    return range(instance.elements)


def understates(instance):
    return Solution((), 0.001)


def claims_false_bound(instance):
    waiting = evaluate(instance, [])
    return Solution((), waiting.cost, lower_bound=waiting.cost)


def modifies_instance(instance):
    instance.second_stage = 0 * instance.second_stage
    return []


def chatty(instance):
    print("thinking")
    os.write(1, b"aloud\n")
    return []


def slow(instance, seed, pause=0.05, log_path=None, padding=0):
    time.sleep(pause)
    if log_path:
        with open(log_path, "a") as file:
            file.write(f"{seed}\n")
    return evaluate(instance, [seed % instance.elements], details={"padding": "x" * padding})


def needs_file(instance, path):
    if not os.path.exists(path):
        raise RuntimeError("not yet")
    return []


def never_built():
    time.sleep(600)


def unseeded():
    return Instance(GraphicMatroid([[0, 1]]), [np.random.default_rng().random()], [[1]])

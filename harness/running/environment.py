"""The software and hardware that are recorded with each run."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil

from stochmatroid.compiling.kernel import JIT_DISABLED
from stochmatroid.errors import SolverError

_PACKAGES = ("stochmatroid", "numpy", "numba", "scipy", "pulp", "highspy", "joblib", "topohub")


@cache
def environment() -> dict[str, str]:
    """Return this machine's package versions and hardware."""
    from joblib import cpu_count  # Slow to import.

    return {
        **{package: version(package) for package in _PACKAGES},
        "cbc": _cbc_version(),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": str(cpu_count()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        **({"kernels": "interpreted"} if JIT_DISABLED else {}),
    }


def _cbc_version() -> str:
    from baselines.solvers.cbc import find_cbc  # Slow, since it imports every solver.

    with suppress(SolverError):
        return find_cbc()[1]
    return "none"


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or "unknown"

"""A script that prints the peak memory used to build a grid and run `greedy` on it.

The result is in bytes, and excludes the imports. The script runs in a separate process, because a
process's peak cannot be reset.
"""

import sys
from pathlib import Path

from generators import generate
from stochmatroid import greedy


def _status_bytes(field: str) -> int:
    # ru_maxrss would start from the parent's peak.
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


if __name__ == "__main__":
    greedy(generate("grid", "integer", side=4))
    before = _status_bytes("VmRSS")
    greedy(generate("grid", "integer", side=int(sys.argv[1]), scenarios=int(sys.argv[2])))
    print(_status_bytes("VmHWM") - before)

"""The benchmark runner, which prints a Markdown table for each named group, or for all groups.

The exit code is 1 if a target is missed.
"""

import sys
import warnings

from benchmarks import (
    command_line,
    exact,
    hard,
    heuristics,
    large,
    methods,
    plans,
    reading,
    sampling,
    speed,
    split,
    tables,
    wide,
)
from harness.running.environment import environment
from stochmatroid.notes import InputNote

GROUPS = {
    "speed": speed,
    "methods": methods,
    "plans": plans,
    "reading": reading,
    "tables": tables,
    "commands": command_line,
    "exact": exact,
    "heuristics": heuristics,
    "hard": hard,
    "split": split,
    "wide": wide,
    "large": large,
    "sampling": sampling,
}


def main(names: list[str]) -> int:
    if not set(names) <= GROUPS.keys():
        sys.exit(f"unknown benchmark group; choose from {', '.join(GROUPS)}")
    warnings.simplefilter("ignore", InputNote)
    print(", ".join(f"{name} {value}" for name, value in environment().items()))
    missed = False
    for name in names or GROUPS:
        print(f"\n## {name}\n\n| Benchmark | Measured | Target | |\n| --- | --- | --- | --- |")
        for measurement in GROUPS[name].run_benchmarks():
            print(measurement, flush=True)
            missed |= measurement.met is False
    return int(missed)


sys.exit(main(sys.argv[1:]))

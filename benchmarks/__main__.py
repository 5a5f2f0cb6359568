"""Prints a Markdown table for each group that is named, or for all. Exits 1 on a missed target."""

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
        sys.exit(f"choose from {', '.join(GROUPS)}")
    warnings.simplefilter("ignore", InputNote)
    print(", ".join(f"{name} {value}" for name, value in environment().items()))
    missed = False
    for name in names or GROUPS:
        print(f"\n## {name}\n\n| Work | Measured | Target | |\n| --- | --- | --- | --- |")
        for line in GROUPS[name].lines():
            print(line, flush=True)
            missed |= line.met is False
    return int(missed)


sys.exit(main(sys.argv[1:]))

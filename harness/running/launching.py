"""The command line that starts one of the project's modules as a process."""

import sys
from pathlib import Path

_LAUNCHER = Path(__file__).parents[2] / "stochmatroid_launcher.py"


def module_command(module: str) -> list[str]:
    """Return the command that runs a project module, even if a user's file has the same name."""
    return [sys.executable, "-P", str(_LAUNCHER), module]

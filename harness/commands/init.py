"""The command `init`, which writes starter files into a folder."""

import shlex
from pathlib import Path

_STARTER = Path(__file__).parents[1] / "starter"
_FILES = ("roads.csv", "mine.py", "suite.toml")


def write_starter(folder: Path) -> str:
    """Copy the starter files into `folder`, and return the message to print."""
    contents = {folder / name: (_STARTER / name).read_bytes() for name in _FILES}
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            from stochmatroid import InputError  # Slow to import.

            raise InputError(f"{path} exists and was not overwritten; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        path.write_bytes(content)
    table, _, suite = (shlex.quote(str(path)) for path in contents)
    return (
        f"Wrote an instance, an algorithm and a suite: {', '.join(_FILES)}. Try:\n"
        f"  stochmatroid compare {table}\n  stochmatroid run {suite}"
    )

"""The command `generate`, which writes one random instance to a file."""

from pathlib import Path

from harness.commands.instance_request import InstanceRequest
from stochmatroid import InputError, write_instance
from stochmatroid.formats.json_instance import instance_to_json


def generate(request: InstanceRequest, out: Path | None, force: bool) -> None:
    """Write the requested instance to `out`, or print it if `out` is None."""
    if out is not None:
        check_overwrite(out, force)
    instance = request.instance()
    if out is None:
        print(instance_to_json(instance), end="")
    else:
        write_instance(instance, out)


def check_overwrite(out: Path, force: bool) -> None:
    """Raise an InputError if `out` exists and `force` is false."""
    if out.exists() and not force:
        raise InputError(f"{out} exists; choose another name, or pass --force")

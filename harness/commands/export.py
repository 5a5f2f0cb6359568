"""The command `export`, which writes an integer program for another solver."""

from pathlib import Path

from stochmatroid import InputError, Instance
from stochmatroid.atomic import write_atomically
from stochmatroid.formats.mip import build_program, lp_lines, mps_lines

_WRITERS = {".mps": mps_lines, ".lp": lp_lines}


def export(instance: Instance, out: Path) -> str:
    """Write the integer program to `out`, and return the message to print."""
    if out.suffix.lower() not in _WRITERS:
        raise InputError(f"{out}: the name of the output file must end in .mps or .lp")
    program = build_program(instance)
    write_atomically(out, "\n".join(_WRITERS[out.suffix.lower()](program)) + "\n")
    return (
        f"{out}: {len(program.costs):,} variables, {len(program.binaries):,} of them binary, and "
        f"{len(program.rows):,} constraints. The variable now_E is 1 if element E, counted "
        "from 0, is bought in the first stage."
    )

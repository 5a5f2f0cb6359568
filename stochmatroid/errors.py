"""The errors that callers are meant to catch."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """An instance, file or option is wrong; the message names the place and the cause."""


class PositionedError(InputError):
    """An input error whose message begins with a position in a file, such as a line."""


class MissingCostsError(InputError):
    """A file holds a network or a matrix without costs. The message says how to add them."""


class InvalidSolution(ValueError):
    """An algorithm's answer is not an independent set, or contradicts what it claims."""


class SolverError(RuntimeError):
    """An algorithm, or a solver that it calls, could not run."""


def unknown(kind: str, name: object, known: Iterable[str], advice: str = "") -> InputError:
    """Return the error for a name that is not among `known`, with the nearest one as a hint.

    `advice` replaces the list of known names.
    """
    names = sorted(known)
    close = get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    choices = f"choose from {', '.join(names)}" if names else "there are none to set"
    return InputError(f"unknown {kind} {name!r}; {hint}{advice or choices}")

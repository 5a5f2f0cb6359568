"""The exceptions that callers are expected to catch."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """An instance, file or option is invalid. The message gives the location and the cause."""


class PositionedError(InputError):
    """An input error whose message begins with a position in a file, such as a line."""


class MissingCostsError(InputError):
    """A file contains a network or matrix without costs. The message explains how to add them."""


class InvalidSolution(ValueError):
    """A solution is not an independent set, or is inconsistent with its reported cost or bound."""


class SolverError(RuntimeError):
    """An algorithm, or a solver that it calls, could not run."""


def unknown_name_error(
    kind: str, name: object, known: Iterable[str], advice: str = ""
) -> InputError:
    """Return the error for a name that is not in `known`, suggesting the closest match.

    If `advice` is given, it replaces the list of known names.
    """
    names = sorted(known)
    close = get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    choices = f"choose from {', '.join(names)}" if names else "there are none to set"
    return InputError(f"unknown {kind} {name!r}; {hint}{advice or choices}")

"""Warnings and status messages."""

import logging
import warnings


class InputNote(UserWarning):
    """A warning that the input was read under an assumption that the user should check."""


def warn_input(message: str) -> None:
    """Issue an `InputNote` warning."""
    warnings.warn(message, InputNote, stacklevel=2)


def log_status(message: str) -> None:
    """Log a status message. It uses the level WARNING, so that it is shown by default."""
    logging.getLogger("stochmatroid").warning(message)

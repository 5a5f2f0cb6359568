"""What the library says beside its results."""

import logging
import warnings


class InputNote(UserWarning):
    """The input was read, under an assumption that its owner should know of."""


def note(message: str) -> None:
    warnings.warn(message, InputNote, stacklevel=2)


def tell(message: str) -> None:
    """Say what is being done. It is no warning, but shows unless logging is told not to."""
    logging.getLogger("stochmatroid").warning(message)

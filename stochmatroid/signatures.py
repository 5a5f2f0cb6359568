"""Inspection of a user's function without evaluating its annotations."""

import inspect
import sys
from collections.abc import Callable
from typing import Any


def parameters_of(
    function: Callable[..., Any], follow_wrapped: bool = True
) -> dict[str, inspect.Parameter]:
    """Return a function's parameters by name, as `inspect.signature` finds them."""
    options: dict[str, Any] = {"follow_wrapped": follow_wrapped}
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # By default, a name that is imported only under TYPE_CHECKING raises NameError.
        options["annotation_format"] = Format.FORWARDREF
    return dict(inspect.signature(function, **options).parameters)

"""What the pickles in stores call by name, and so must stay in this module."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any


def _with_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)

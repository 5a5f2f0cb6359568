"""Hands kernels to numba, and keeps their machine code in a `KernelCache`."""

import hashlib
import pickle
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any

import numba
from numba.core import event
from numba.core.typing.templates import infer_global

from stochmatroid import clock
from stochmatroid.compiling.cache import KernelCache
from stochmatroid.compiling.contents import Contents
from stochmatroid.notes import tell

# numba refers to the compiled helpers only weakly.
_helpers: dict[Any, Any] = {}
_DIGEST_BYTES = 32
_PRIVATE_NAMES = (
    "compiler.CompileResult._reduce",
    "compiler.CompileResult._rebuild",
    "runtime.rtsys.initialize",
    "serialize.dumps",
    "codegen.CodeLibrary.has_dynamic_globals",
)


def compiled(
    function: Callable[..., Any],
    contents: Contents,
    cache: KernelCache,
    starting: Callable[[], None],
) -> Callable[..., Any]:
    """Return a function that numba compiles on first use, through our cache.

    `starting` is called whenever the cache lacks what a call needs.
    """
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
    if _can_replace_cache() and hasattr(dispatcher, "_cache"):
        dispatcher._cache = _NumbaCache(contents, cache, starting)
    else:
        _say_uncached()
        _register(contents.helpers)
    return dispatcher


@cache
def _can_replace_cache() -> bool:
    try:
        _ = attrgetter(*_PRIVATE_NAMES)(numba.core)
    except AttributeError:
        return False
    return True


@cache
def _say_uncached() -> None:
    tell(
        f"numba {numba.__version__} lacks what our cache of compiled code needs, so every process "
        "compiles anew. The results are the same."
    )


class _NumbaCache:
    """numba's cache misses changes in other files. This replaces it through private API.

    It is tested on numba 0.61 to 0.68.
    """

    cache_path = None

    def __init__(
        self, contents: Contents, cache: KernelCache, starting: Callable[[], None]
    ) -> None:
        self._contents = contents
        self._cache = cache
        self._starting = starting

    def load_overload(self, signature: Any, context: Any) -> Any:
        content = self._cache.read(_variant(signature, context.codegen())) or b""
        pickled = content[_DIGEST_BYTES:]
        if content[:_DIGEST_BYTES] == hashlib.sha256(pickled).digest():
            # Finished code needs the runtime alone, and not the compiler's slow imports.
            numba.core.runtime.rtsys.initialize(context)
            return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(pickled))
        self._starting()
        _register(self._contents.helpers)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        # Such code holds addresses in this process, as of a large global array.
        if result.library.has_dynamic_globals or result.lifted:
            return
        pickled = numba.core.serialize.dumps(result._reduce())
        content = hashlib.sha256(pickled).digest() + pickled
        self._cache.write(_variant(signature, result.codegen), content)

    def flush(self) -> None:
        """Do nothing. numba may call it, and nothing here goes stale."""


def _variant(signature: Any, codegen: Any) -> str:
    settings = numba.__version__, numba.config.BOUNDSCHECK, int(numba.config.OPT)
    text = repr([list(map(str, signature)), codegen.magic_tuple(), settings])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _register(helpers: list[Any]) -> None:
    # Importing it registers the calls and instructions.
    from stochmatroid.compiling.lowering import NO_ALLOCATION

    for function in (function for function in helpers if function not in _helpers):
        # `register_jitable` would compile it again for callers with other options.
        bare = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NO_ALLOCATION)
        _helpers[function] = bare(function)
        infer_global(function, numba.types.Dispatcher(_helpers[function]))


class _StopsTheClock(event.Listener):
    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


# numba holds this lock to compile and to load, for users' functions as for ours.
event.register("numba:compiler_lock", _StopsTheClock())

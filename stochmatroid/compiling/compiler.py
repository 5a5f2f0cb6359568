"""Compilation of kernels with numba, with their machine code stored in a `KernelCache`."""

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
from stochmatroid.compiling.dependencies import Dependencies
from stochmatroid.notes import log_status

# numba holds only weak references to compiled helpers, so this dict keeps them alive.
_helpers: dict[Any, Any] = {}
_DIGEST_BYTES = 32
_PRIVATE_NAMES = (
    "compiler.CompileResult._reduce",
    "compiler.CompileResult._rebuild",
    "runtime.rtsys.initialize",
    "serialize.dumps",
    "codegen.CodeLibrary.has_dynamic_globals",
)


def compile_lazily(
    function: Callable[..., Any],
    dependencies: Dependencies,
    cache: KernelCache,
    on_compile: Callable[[], None],
) -> Callable[..., Any]:
    """Return a function that is loaded from the cache, or compiled, on first use.

    `on_compile` is called on each cache miss.
    """
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
    if _can_replace_cache() and hasattr(dispatcher, "_cache"):
        dispatcher._cache = _NumbaCache(dependencies, cache, on_compile)
    else:
        _warn_uncached()
        _register_helpers(dependencies.helpers)
    return dispatcher


@cache
def _can_replace_cache() -> bool:
    try:
        _ = attrgetter(*_PRIVATE_NAMES)(numba.core)
    except AttributeError:
        return False
    return True


@cache
def _warn_uncached() -> None:
    log_status(
        f"numba {numba.__version__} lacks the private API that the cache of compiled code needs, "
        "so every process recompiles the kernels. Results are not affected."
    )


class _NumbaCache:
    """A replacement for numba's cache, which does not detect changes in other source files.

    This class uses numba's private API, and is tested with numba 0.61 to 0.68.
    """

    cache_path = None

    def __init__(
        self, dependencies: Dependencies, cache: KernelCache, on_compile: Callable[[], None]
    ) -> None:
        self._dependencies = dependencies
        self._cache = cache
        self._on_compile = on_compile

    def load_overload(self, signature: Any, context: Any) -> Any:
        content = self._cache.read(_variant(signature, context.codegen())) or b""
        pickled = content[_DIGEST_BYTES:]
        if content[:_DIGEST_BYTES] == hashlib.sha256(pickled).digest():
            # Cached code needs only the runtime, which avoids the compiler's slow imports.
            numba.core.runtime.rtsys.initialize(context)
            return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(pickled))
        self._on_compile()
        _register_helpers(self._dependencies.helpers)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        # Such code contains addresses that are valid only in this process, such as that of a large
        # global array.
        if result.library.has_dynamic_globals or result.lifted:
            return
        pickled = numba.core.serialize.dumps(result._reduce())
        content = hashlib.sha256(pickled).digest() + pickled
        self._cache.write(_variant(signature, result.codegen), content)

    def flush(self) -> None:
        """Do nothing. numba may call this method, but no entry is ever stale."""


def _variant(signature: Any, codegen: Any) -> str:
    settings = numba.__version__, numba.config.BOUNDSCHECK, int(numba.config.OPT)
    text = repr([list(map(str, signature)), codegen.magic_tuple(), settings])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _register_helpers(helpers: list[Any]) -> None:
    # Importing `lowering` registers the calls and instructions with numba.
    from stochmatroid.compiling.lowering import NO_ALLOCATION

    for function in (function for function in helpers if function not in _helpers):
        # `register_jitable` would recompile the helper for each caller with different options.
        bare = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **NO_ALLOCATION)
        _helpers[function] = bare(function)
        infer_global(function, numba.types.Dispatcher(_helpers[function]))


class _ClockPauser(event.Listener):
    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


# numba holds this lock while it compiles or loads any function, including a user's.
event.register("numba:compiler_lock", _ClockPauser())

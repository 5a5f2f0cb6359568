"""Hands kernels to numba, and keeps their machine code on a `Shelf`."""

import hashlib
import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.typing.templates import infer_global
from numba.extending import register_jitable

from stochmatroid import clock
from stochmatroid.compiling.contents import Contents
from stochmatroid.compiling.shelf import Shelf

# numba refers to the compiled helpers only weakly.
_helpers: dict[Any, Any] = {}
_DIGEST_BYTES = 32


def compiled(
    function: Callable[..., Any], contents: Contents, shelf: Shelf, starting: Callable[[], None]
) -> Callable[..., Any]:
    """`starting` is called whenever the shelf lacks what a call needs."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
    dispatcher._cache = _Cache(contents, shelf, starting)
    return dispatcher


class _Cache(NullCache):
    """numba's own watches one file of the many in a kernel, and its index can outrun its data."""

    def __init__(self, contents: Contents, shelf: Shelf, starting: Callable[[], None]) -> None:
        self._contents, self._shelf, self._starting = contents, shelf, starting

    def load_overload(self, signature: Any, context: Any) -> Any:
        content = self._shelf.read(_variant(signature, context.codegen())) or b""
        digest, pickled = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if digest == hashlib.sha256(pickled).digest():
            # Finished code needs the runtime alone, and not the compiler's slow imports.
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *pickle.loads(pickled))
        self._starting()
        _register(self._contents.helpers)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        pickled = serialize.dumps(result._reduce())
        content = hashlib.sha256(pickled).digest() + pickled
        self._shelf.write(_variant(signature, result.codegen), content)


def _variant(signature: Any, codegen: Any) -> str:
    settings = numba.__version__, numba.config.BOUNDSCHECK, int(numba.config.OPT)
    text = repr([list(map(str, signature)), codegen.magic_tuple(), settings])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _register(helpers: list[Any]) -> None:
    # Importing it registers the calls and instructions.
    from stochmatroid.compiling.lowering import NO_ALLOCATION

    for function in (function for function in helpers if function not in _helpers):
        if function.compiled_as == "inlined":
            _helpers[function] = register_jitable(inline="always", **NO_ALLOCATION)(function)
        else:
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

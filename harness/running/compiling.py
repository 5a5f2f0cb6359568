"""Compiles kernels ahead of their use, on several cores."""

from collections.abc import Callable, Collection
from itertools import product

from harness.jobs.sources import installed_code
from stochmatroid.compiling import cache
from stochmatroid.compiling.kernel import JIT_DISABLED
from stochmatroid.notes import tell

# The kinds of kernels. Every kind of matroid but an oracle runs on one of them.
KINDS = ("graphic", "linear", "partition")
_KERNELS_OF = {kind: kind for kind in KINDS} | {"transversal": "linear", "cographic": "linear"}
# The functions of `warm_up`. What an anytime method needs is split into two equal halves.
SEARCH_PARTS = ("tree", "plans")
ALL_PARTS = (*SEARCH_PARTS, "rest")


def say_compiling() -> None:
    tell(
        "Compiling the kernels that this needs, which are kept for later runs. "
        "`stochmatroid compile` does them all at once."
    )


def compile_for_searching(matroids: Collection[str | None], workers: int) -> None:
    """Compile the search's kernels before any worker starts.

    Left to themselves, all workers would compile the same kernels side by side.
    """
    kinds = sorted({_KERNELS_OF[matroid] for matroid in matroids if matroid in _KERNELS_OF})
    if workers > 1 and not JIT_DISABLED and cache.writable_folder():
        missing = [kind for kind in kinds if not _are_compiled([kind], SEARCH_PARTS)]
        compile_ahead(missing, SEARCH_PARTS, workers, say_compiling)


def compile_ahead(
    kinds: Collection[str], parts: Collection[str], workers: int, starting: Callable[[], None]
) -> None:
    """Compile these parts of these kinds' kernels. Call `starting` first, if that may take long."""
    if not kinds:
        return
    # A command that only wants `say_compiling` should not wait for these.
    from joblib import Parallel, delayed

    from harness.running.warm_up import reach

    if not _are_compiled(kinds, parts):
        starting()
    tasks = list(product(parts, kinds))
    parallel = Parallel(min(workers, len(tasks)), batch_size=1, idle_worker_timeout=5)
    parallel(delayed(reach)(part, kind) for part, kind in tasks)
    for part, kind in tasks:
        _receipt(part, kind).write("done", b"")


def _are_compiled(kinds: Collection[str], parts: Collection[str]) -> bool:
    return all(_receipt(part, kind).has_code() for part, kind in product(parts, kinds))


def _receipt(part: str, kind: str) -> cache.KernelCache:
    """Return the record that a part of a kind's kernels was compiled.

    It only saves asking again: a kernel that is missing is still compiled on its first use.
    """
    return cache.KernelCache(f"receipt.{part}-{kind}", installed_code())

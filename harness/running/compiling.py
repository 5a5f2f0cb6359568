"""Parallel compilation of kernels before their first use."""

from collections.abc import Callable, Collection
from itertools import product

from harness.jobs.sources import installed_code
from stochmatroid.compiling import cache
from stochmatroid.compiling.kernel import JIT_DISABLED
from stochmatroid.notes import log_status

# The kinds of kernels. Every matroid other than an oracle uses one of them.
KINDS = ("graphic", "linear", "partition")
_KERNELS_OF = {kind: kind for kind in KINDS} | {"transversal": "linear", "cographic": "linear"}
# The keys of the functions in `warm_up`. The kernels that anytime methods need are split into two
# parts with similar compilation times.
SEARCH_PARTS = ("tree", "plans")
ALL_PARTS = (*SEARCH_PARTS, "rest")


def print_compilation_notice() -> None:
    log_status(
        "Compiling the required kernels, which are cached for later runs. "
        "`stochmatroid compile` compiles all kernels in advance."
    )


def compile_search_kernels(matroids: Collection[str | None], workers: int) -> None:
    """Compile the kernels of the tree search before any worker starts.

    Otherwise, every worker would compile the same kernels at the same time.
    """
    kinds = sorted({_KERNELS_OF[matroid] for matroid in matroids if matroid in _KERNELS_OF})
    if workers > 1 and not JIT_DISABLED and cache.writable_folder():
        missing = [kind for kind in kinds if not _are_compiled([kind], SEARCH_PARTS)]
        compile_ahead(missing, SEARCH_PARTS, workers, print_compilation_notice)


def compile_ahead(
    kinds: Collection[str], parts: Collection[str], workers: int, on_start: Callable[[], None]
) -> None:
    """Compile these parts of the kernels of each kind, in parallel.

    `on_start` is called first, unless all of them are already cached.
    """
    if not kinds:
        return
    # Imported late, so that commands that only need `print_compilation_notice` start quickly.
    from joblib import Parallel, delayed

    from harness.running.warm_up import compile_part

    if not _are_compiled(kinds, parts):
        on_start()
    tasks = list(product(parts, kinds))
    parallel = Parallel(min(workers, len(tasks)), batch_size=1, idle_worker_timeout=5)
    parallel(delayed(compile_part)(part, kind) for part, kind in tasks)
    for part, kind in tasks:
        _compiled_marker(part, kind).write("done", b"")


def _are_compiled(kinds: Collection[str], parts: Collection[str]) -> bool:
    return all(_compiled_marker(part, kind).has_code() for part, kind in product(parts, kinds))


def _compiled_marker(part: str, kind: str) -> cache.KernelCache:
    """Return the cache entry that marks a part of one kind's kernels as compiled.

    The marker only avoids repeated work: a missing kernel is still compiled on its first use.
    """
    return cache.KernelCache(f"receipt.{part}-{kind}", installed_code())

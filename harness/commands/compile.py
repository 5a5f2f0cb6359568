"""The command `compile`, which compiles the kernels ahead of their first use."""

from joblib import cpu_count

from harness.running.compiling import ALL_PARTS, KINDS, compile_ahead
from stochmatroid.compiling.cache import folders, writable_folder
from stochmatroid.compiling.kernel import JIT_DISABLED
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.notes import log_status


def compile_kernels(requested: list[str], workers: int | None) -> str:
    """Compile the kernels for the requested kinds of matroid, and return the message to print."""
    kinds = list(dict.fromkeys(kind.lower() for kind in requested or KINDS))
    for kind in kinds:
        if kind not in KINDS:
            raise unknown_name_error("kind of matroid", kind, KINDS)
    if JIT_DISABLED:
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled; unset it")
    if (folder := writable_folder()) is None:
        raise InputError(f"{folders()[0]} cannot be written; set NUMBA_CACHE_DIR to another folder")
    message = "Compiling the kernels. On one core, this takes up to a minute per kind of matroid."
    compile_ahead(kinds, ALL_PARTS, workers or cpu_count(), lambda: log_status(message))
    return f"The kernels for {', '.join(kinds)} matroids are in {folder}."

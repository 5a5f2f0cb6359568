"""Lists the files in a user's folder, and tells data from what no algorithm is taken to read."""

import os
import re
import tomllib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from harness.user_code.digests import digest_of

MOST_FILES = 5000
# A folder that holds one of these is an environment, a cache or stored results.
_MARKERS = {"pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", "store.sqlite"}
_TOOLS = {".git", ".hg", ".svn", ".idea", ".vscode", ".ipynb_checkpoints", ".hypothesis"}
_TOOLS |= {"__pycache__", "site-packages", "node_modules", "dask-worker-space"}
_RESULTS = ("store.sqlite", "runs.csv", "run.json", "tables", "figures")
_DOCUMENTS_AND_LOGS = re.compile(
    r"\.(tex|bib|bbl|blg|aux|toc|fls|fdb_latexmk|synctex\.gz|sty|cls|bst|md|rst|html|ipynb|pdf|eps"
    r"|svg|png|jpe?g|docx?|odt|pptx?|log|out|err|sw[op]|DS_Store)$"
    r"|~$|(^|/)logs/|(^|[/_-])log(\.txt)?$|(^|/)(README|LICENSE)(\.txt)?$",
    re.IGNORECASE,
)


def files_in(folder: Path) -> tuple[list[Path], bool]:
    """Return a folder's files, the shallowest first, and whether those are all of them.

    Links are followed, and hidden files count. Environments, caches and results are left out.
    """
    found: list[Path] = []
    waiting = [folder]
    visited: set[str] = set()
    while waiting and len(found) <= MOST_FILES and len(visited) <= MOST_FILES:
        place = waiting.pop(0)
        with suppress(OSError):
            entries = sorted(os.scandir(place), key=lambda entry: entry.name)
            names = {entry.name for entry in entries}
            is_apart = bool(names & _MARKERS) or {"run.json", "runs.csv"} <= names
            if os.path.realpath(place) in visited or (is_apart and place != folder):
                continue
            visited.add(os.path.realpath(place))
            for entry in entries:
                # The results may be written straight into the folder of the code.
                if entry.name not in _TOOLS and not (is_apart and entry.name.startswith(_RESULTS)):
                    waiting += [Path(entry)] if entry.is_dir() else []
                    found += [Path(entry)] if entry.is_file() else []
    return found[:MOST_FILES], not waiting and len(found) <= MOST_FILES


def is_data(folder: Path, name: str) -> bool:
    """Return whether a file in the folder is neither a document, nor a log, nor a suite."""
    if name.endswith(".toml"):
        return not _is_suite(folder / name, digest_of(folder / name))
    return not _DOCUMENTS_AND_LOGS.search(name)


@lru_cache
def _is_suite(path: Path, content_digest: str) -> bool:
    try:
        table = {
            key.lower(): value for key, value in tomllib.loads(path.read_text("utf-8-sig")).items()
        }
    except (OSError, ValueError):
        return False
    return "extends" in table or isinstance(table.get("instances"), list | dict)

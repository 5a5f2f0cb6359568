"""Finds the files in a user's folder, and skips those that tools and runs write."""

import os
import re
import tomllib
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from harness.user_code.digests import digest_of
from harness.user_code.untracked import is_untracked

MOST_FILES = 5000
# What a run writes into its output folder, apart from the store.
RESULTS = (
    *("runs.csv", "run.json", "tables", "figures"),
    *("report.html", "further-studies.html", "findings.md"),
)
# A folder that holds one of these is an environment or a cache.
_MARKERS = {"pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"}
_WRITTEN_BY_TOOLS = re.compile(
    r"""
      \.git(ignore|attributes)? | \.hg | \.svn
    | __pycache__ | site-packages | node_modules | .*\.egg-info | \.hypothesis | \.coverage
    | dask-(scratch|worker)-space.*
    | \.ipynb_checkpoints | \.virtual_documents | \.jupyter | \.jupyter_ystore\.db.* | \.ipython
    | \.\w+_history | \.(bash|zsh)_sessions | \.zcompdump.* | \.lesshst | \.Rhistory  # Shells.
    | \.idea | \.vscode(-server)? | .*___jb_\w+___ | \.spyproject
    | \..*\.sw[a-x] | \.viminfo | .*~ | \#.*\# | \.\#.* | \..*\.kate-swp  # Vim, Emacs and Kate.
    | ~\$.* | \.~.*  # Office programs, while a file is open.
    | \.DS_Store | \._.* | Thumbs\.db | \.nfs[0-9a-f]{8,}  # File systems.
    | store\.sqlite(-journal|\.lock|\.reserve|\.folders)? | \..*\.partial  # Our own.
    """,
    re.VERBOSE,
)
_DOCUMENTS_AND_LOGS = re.compile(
    r"""
      \.(tex|bib|bbl|blg|aux|toc|fls|fdb_latexmk|synctex\.gz|sty|cls|bst)$
    | \.(md|rst|html|ipynb|pdf|eps|svg|png|jpe?g|docx?|odt|pptx?)$
    | (^|/)(README|LICENSE)(\.txt)?$
    | \.(log|out|err)$ | (^|/)logs/ | (^|[/_-])log(\.txt)?$
    """,
    re.IGNORECASE | re.VERBOSE,
)


@dataclass
class Found:
    """The files of a folder, the shallowest first."""

    files: list[Path] = field(default_factory=list)
    # Whether it has more files or folders than `MOST_FILES`, which are left out.
    is_too_large: bool = False
    unreadable_folders: list[Path] = field(default_factory=list)


def files_in(folder: Path, untracked: Sequence[str] = ()) -> Found:
    """Return the files in a folder and below it, without those that match an `untracked` pattern.

    Links are followed, and hidden files count. Environments, caches and results are left out.
    """
    found = Found()
    waiting = deque([folder])
    visited: set[str] = set()
    while waiting and not found.is_too_large:
        place = waiting.popleft()
        if os.path.realpath(place) in visited:
            continue
        visited.add(os.path.realpath(place))
        for path in _own_entries(place, place == folder, found):
            if untracked and is_untracked(path.relative_to(folder).as_posix(), untracked):
                continue
            if os.path.isdir(path):
                waiting.append(path)
            elif os.path.isfile(path):
                found.files.append(path)
        found.is_too_large = max(len(found.files), len(visited)) > MOST_FILES
    del found.files[MOST_FILES:]
    return found


def _own_entries(place: Path, is_top: bool, found: Found) -> list[Path]:
    """Return what the user put in one folder. If it cannot be read, say so in `found`."""
    try:
        names = set(os.listdir(place))
    except FileNotFoundError:
        return []
    except OSError:
        found.unreadable_folders.append(place)
        return []
    holds_results = "store.sqlite" in names or {"run.json", "runs.csv"} <= names
    if not is_top and (holds_results or names & _MARKERS):
        return []
    if holds_results:
        # The results may be written straight into the folder of the code.
        names -= set(RESULTS)
    return [place / name for name in sorted(names) if not _WRITTEN_BY_TOOLS.fullmatch(name)]


def is_document(name: str) -> bool:
    """Return whether a file is a document, an image or a log, judged by its name."""
    return bool(_DOCUMENTS_AND_LOGS.search(name))


def is_suite(path: Path) -> bool:
    """Return whether a file is a suite."""
    return path.suffix == ".toml" and _is_suite(path, digest_of(path))


@lru_cache
def _is_suite(path: Path, content_digest: str) -> bool:
    try:
        written = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError):
        return False  # What cannot be read as a suite may be data.
    table = {key.lower(): value for key, value in written.items()}
    return "extends" in table or isinstance(table.get("instances"), list | dict)

"""Scanning of a user's folder, which skips the files that tools and runs write."""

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

MAX_FILES = 5000
# The files and folders that a run writes into its output folder, apart from the store.
RESULTS = (
    *("runs.csv", "run.json", "tables", "figures"),
    *("report.html", "further-studies.html", "findings.md"),
)
# A folder that contains one of these is a virtual environment or a cache.
_ENVIRONMENT_MARKERS = {"pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"}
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
    | store\.sqlite(-journal|\.lock|\.reserve|\.folders)? | \..*\.partial  # This package.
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
class FolderScan:
    """The files that a scan of a folder found, least deeply nested first."""

    files: list[Path] = field(default_factory=list)
    # Whether the scan stopped because there are more than `MAX_FILES` files or folders.
    is_too_large: bool = False
    unreadable_folders: list[Path] = field(default_factory=list)


def scan_folder(folder: Path, untracked: Sequence[str] = ()) -> FolderScan:
    """Return the files in a folder and its subfolders that match no `untracked` pattern.

    Symbolic links are followed, and hidden files are included. Virtual environments, caches and
    results are skipped.
    """
    scan = FolderScan()
    pending = deque([folder])
    visited: set[str] = set()
    while pending and not scan.is_too_large:
        directory = pending.popleft()
        if os.path.realpath(directory) in visited:
            continue
        visited.add(os.path.realpath(directory))
        for path in _user_entries(directory, directory == folder, scan):
            if untracked and is_untracked(path.relative_to(folder).as_posix(), untracked):
                continue
            if os.path.isdir(path):
                pending.append(path)
            elif os.path.isfile(path):
                scan.files.append(path)
        scan.is_too_large = max(len(scan.files), len(visited)) > MAX_FILES
    del scan.files[MAX_FILES:]
    return scan


def _user_entries(directory: Path, is_top: bool, scan: FolderScan) -> list[Path]:
    """Return the user's entries in one folder. Record an unreadable folder in `scan`."""
    try:
        names = set(os.listdir(directory))
    except FileNotFoundError:
        return []
    except OSError:
        scan.unreadable_folders.append(directory)
        return []
    has_results = "store.sqlite" in names or {"run.json", "runs.csv"} <= names
    if not is_top and (has_results or names & _ENVIRONMENT_MARKERS):
        return []
    if has_results:
        # The output folder may be the folder that contains the code.
        names -= set(RESULTS)
    return [directory / name for name in sorted(names) if not _WRITTEN_BY_TOOLS.fullmatch(name)]


def is_document(name: str) -> bool:
    """Return whether a file is a document, an image or a log, judged by its name."""
    return bool(_DOCUMENTS_AND_LOGS.search(name))


def is_suite(path: Path) -> bool:
    """Return whether a file is a suite."""
    return path.suffix == ".toml" and _is_suite(path, digest_of(path))


@lru_cache
def _is_suite(path: Path, content_digest: str) -> bool:
    try:
        raw = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError):
        return False  # A file that is not a readable suite may be data.
    table = {key.lower(): value for key, value in raw.items()}
    return "extends" in table or isinstance(table.get("instances"), list | dict)

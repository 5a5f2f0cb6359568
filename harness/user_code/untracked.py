"""A suite's `untracked` patterns, which name the files on which no result depends."""

import glob
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

# If a folder has more files with one suffix than this, a single pattern is suggested.
_MAX_NAMED = 3


@dataclass(frozen=True)
class Untracked:
    """The patterns of a suite, and of those that it extends."""

    # The suite's folder, to which its own patterns are relative.
    folder: Path = Path()
    own_patterns: tuple[str, ...] = ()
    inherited: "Untracked | None" = None
    # Whether the user can edit the suite, which is false for a shipped one.
    can_be_edited: bool = True

    def relative_to(self, directory: Path) -> list[str]:
        """Return all patterns, including inherited ones, relative to `directory`."""
        patterns = self.inherited.relative_to(directory) if self.inherited else []
        start = glob.escape(str(self.folder.resolve()))
        for raw in self.own_patterns:
            pattern = os.path.expanduser(raw.strip().replace("\\", "/"))
            patterns.append(os.path.relpath(Path(start, pattern), glob.escape(str(directory))))
        return patterns

    def suggested_line(self, paths: Iterable[Path]) -> str:
        """Return the suite's line `untracked = [...]`, with patterns for these files added."""
        names_by_wildcard = defaultdict(list)
        for path in paths:
            name = PurePosixPath(glob.escape(os.path.relpath(path, self.folder.resolve())))
            names_by_wildcard[name.with_name(f"*{path.suffix}")].append(str(name))
        patterns = list(self.own_patterns)
        for wildcard, names in names_by_wildcard.items():
            # In the suite's own folder, a wildcard would also match data with the same suffix.
            is_many = len(names) > _MAX_NAMED and len(wildcard.parts) > 1
            patterns += [str(wildcard)] if is_many else names
        return f"untracked = {json.dumps(patterns, ensure_ascii=False)}"


def is_untracked(name: str, patterns: Sequence[str]) -> bool:
    """Return whether a pattern matches the name of a file, or of a folder above it."""
    for pattern in patterns:
        # As in other tools, `**/` also matches zero folders.
        for form in {pattern, pattern.replace("**/", "")}:
            if fnmatchcase(name, form) or fnmatchcase(name, f"{form}/*"):
                return True
    return False

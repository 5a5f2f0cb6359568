"""A suite's `untracked` patterns, which name files that no row depends on."""

import glob
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

# More files of one kind in one folder than this get a single pattern.
_MOST_NAMED = 3


@dataclass(frozen=True)
class Untracked:
    """The patterns of a suite, and of those that it extends."""

    # The suite's folder, from which its own patterns start.
    folder: Path = Path()
    written: tuple[str, ...] = ()
    inherited: "Untracked | None" = None
    # A shipped suite is not the user's to edit.
    can_be_edited: bool = True

    def seen_from(self, place: Path) -> list[str]:
        """Return all patterns, as they match the names of the files in `place`."""
        patterns = self.inherited.seen_from(place) if self.inherited else []
        start = glob.escape(str(self.folder.resolve()))
        for written in self.written:
            pattern = os.path.expanduser(written.strip().replace("\\", "/"))
            patterns.append(os.path.relpath(Path(start, pattern), glob.escape(str(place))))
        return patterns

    def line_with(self, paths: Iterable[Path]) -> str:
        """Return the suite's line `untracked = [...]`, with patterns for these files added."""
        kinds = defaultdict(list)
        for path in paths:
            name = PurePosixPath(glob.escape(os.path.relpath(path, self.folder.resolve())))
            kinds[name.with_name(f"*{path.suffix}")].append(str(name))
        patterns = list(self.written)
        for kind, names in kinds.items():
            # In the suite's own folder, one pattern would take the data of that kind too.
            is_many = len(names) > _MOST_NAMED and len(kind.parts) > 1
            patterns += [str(kind)] if is_many else names
        return f"untracked = {json.dumps(patterns, ensure_ascii=False)}"


def is_untracked(name: str, patterns: Sequence[str]) -> bool:
    """Return whether a pattern matches the name of a file, or of a folder above it."""
    for pattern in patterns:
        # As in other tools, `**/` also stands for no folder at all.
        for form in {pattern, pattern.replace("**/", "")}:
            if fnmatchcase(name, form) or fnmatchcase(name, f"{form}/*"):
                return True
    return False

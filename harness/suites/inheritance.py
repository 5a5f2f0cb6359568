"""A suite with its `extends` and its `lists` written out."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from generators.networks import is_file
from generators.parameters import spelled_as
from harness import shipping
from harness.jobs.methods import BUILT_IN
from harness.suites.schema import Block, Settings, SuiteFile, as_list, checked_suite, parse_suite
from harness.suites.selection import blocks_matching
from harness.user_code.untracked import Untracked
from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.text import decode, inside, read_bytes

_SOURCES = ("structure", "generator", "files")


@dataclass(frozen=True)
class Entry:
    """An algorithm as it was written, and the folder that its paths start from."""

    written: str | dict[str, Any]
    folder: Path


@dataclass(frozen=True)
class Part:
    """A block as it was written. Its paths start from the file that set its source."""

    place: str
    keys: dict[str, Any]
    folder: Path
    algorithms: list[Entry]


@dataclass(frozen=True)
class Outline:
    name: str = ""
    description: str = ""
    subject: str | None = None
    settings: Settings = field(default_factory=Settings)
    algorithms: list[Entry] = field(default_factory=list)
    lists: dict[str, list[Entry]] = field(default_factory=dict)
    # By name. One without a name goes by its number, as in "block 2".
    parts: dict[str, Part] = field(default_factory=dict)
    omit: list[str] = field(default_factory=list)
    untracked: Untracked = field(default_factory=Untracked)
    # How many blocks were written so far, dropped ones included.
    written: int = 0

    def written_out(self, entries: list[Entry], within: tuple[str, ...] = ()) -> Iterator[Entry]:
        for entry in entries:
            name = entry.written.strip().lower() if isinstance(entry.written, str) else None
            if name in within:
                raise InputError(f"the list {name!r} holds itself")
            if name in self.lists:
                yield from self.written_out(self.lists[name], (*within, name))
            else:
                yield entry


def outline_of(source: str | Mapping[str, Any]) -> Outline:
    """Read a suite, given a shipped one's name, a TOML file's path, or such a file's content."""
    if isinstance(source, str):
        return _read(source, Path(), ())
    with inside("the suite"):
        return _outline(checked_suite(source), "suite", Path.cwd(), ())


def _read(name: str, start: Path, heirs: tuple[Path, ...]) -> Outline:
    path = shipping.suites().get(name.lower(), start / name)
    if not path.suffix and not path.is_file():
        raise unknown("suite", name, shipping.suites())
    if path.resolve() in heirs:
        raise InputError(f"{name} extends itself")
    content = read_bytes(path)
    with inside(name):
        suite = parse_suite(decode(content, name))
        return _outline(suite, path.stem, path.absolute().parent, (*heirs, path.resolve()))


def _outline(suite: SuiteFile, stem: str, folder: Path, heirs: tuple[Path, ...]) -> Outline:
    base = _read(suite.extends.strip(), folder, heirs) if suite.extends else Outline()
    lists = {name.lower(): _entries(listed, folder) for name, listed in suite.lists.items()}
    if taken := sorted(lists.keys() & BUILT_IN.keys()):
        raise InputError(f"{taken[0]!r} names an algorithm, so give the list another name")
    given = {key: getattr(suite, key) for key in Settings.model_fields if getattr(suite, key)}
    is_shipped = folder.resolve() == shipping.EXPERIMENTS
    return Outline(
        name=suite.name or stem,
        description=suite.description or base.description,
        subject=suite.subject or base.subject,
        settings=base.settings.model_copy(update=given),
        algorithms=_entries(suite.algorithms or [], folder) or base.algorithms,
        lists=base.lists | lists,
        parts=_parts(base, suite, folder),
        omit=base.omit if suite.omit is None else suite.omit,
        untracked=Untracked(
            folder, tuple(suite.untracked), inherited=base.untracked, can_be_edited=not is_shipped
        ),
        written=base.written + len(list(_blocks(suite))),
    )


def _parts(base: Outline, suite: SuiteFile, folder: Path) -> dict[str, Part]:
    """Return the inherited blocks that stay, as the suite changes them, and then its own."""
    parts = _without_dropped(base.parts, suite)
    for number, (name, place, table) in enumerate(_blocks(suite), start=base.written + 1):
        with inside(place):
            keys = spelled_as(Block.model_fields, table)
            part = Part(place, keys, folder, _entries(keys.get("algorithms", []), folder))
            if name in parts:
                part = _changed(parts[name], part)
            parts[name or f"block {number}"] = part
    return parts


def code_folders(outline: Outline, added: Sequence[str]) -> set[Path]:
    """Return the folders of the Python files that a suite names, and of the suites that do so.

    Unlike the folders of its jobs, they are known before any of those files is imported.
    """
    parts = outline.parts.values()
    lists = [outline.algorithms, *outline.lists.values(), *(part.algorithms for part in parts)]
    entries = [entry for listed in lists for entry in listed]
    entries += [Entry(part.keys, part.folder) for part in parts]
    entries += [Entry(reference, Path.cwd()) for reference in added]
    folders = set()
    for entry in entries:
        for text in _texts_in(entry.written):
            if ".py:" in text:
                file = entry.folder / text.partition(".py:")[0].strip()
                folders |= {entry.folder.resolve(), file.parent.resolve()}
    return folders


def _texts_in(written: str | dict[str, Any]) -> list[str]:
    values = written.values() if isinstance(written, dict) else [written]
    return [text for value in values for text in as_list(value) if isinstance(text, str)]


def _without_dropped(inherited: dict[str, Part], suite: SuiteFile) -> dict[str, Part]:
    """Return the inherited blocks that stay. One that the heir names is never dropped."""
    dropped = set()
    for pattern in suite.drop:
        if not (matches := blocks_matching(pattern, inherited)):
            raise unknown("block to drop", pattern, inherited)
        dropped.update(matches)
    dropped -= {name for name, _, _ in _blocks(suite)}
    return {name: part for name, part in inherited.items() if name not in dropped}


def _blocks(suite: SuiteFile) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for number, table in enumerate(suite.instances, 1):
        if table and all(isinstance(value, dict) for value in table.values()):
            yield from ((name.lower(), f"instances.{name}", keys) for name, keys in table.items())
        else:
            yield "", f"instances block {number}", table


def _changed(inherited: Part, heir: Part) -> Part:
    """Return a block with the heir's keys in place. Another source replaces the whole block."""
    if any(source in heir.keys for source in _SOURCES):
        return heir
    keys = inherited.keys
    folder = inherited.folder
    changes = spelled_as(keys, heir.keys)
    if any(_is_path(key, value) for key in changes for value in as_list(changes[key])):
        # A block has one folder, so the inherited paths are now written from the heir's.
        keys = {key: _moved(key, value, folder, heir.folder) for key, value in keys.items()}
        folder = heir.folder
    return Part(inherited.place, keys | changes, folder, heir.algorithms or inherited.algorithms)


def _is_path(key: str, value: Any) -> bool:
    if not isinstance(value, str):
        return False
    if key in ("structure", "costs", "generator"):
        return ".py:" in value
    return key.lower() == "matrix" or (key.lower() == "network" and is_file(value))


def _moved(key: str, value: Any, old: Path, new: Path) -> Any:
    if isinstance(value, list):
        return [_moved(key, entry, old, new) for entry in value]
    return os.path.relpath(old / value.strip(), new) if _is_path(key, value) else value


def _entries(listed: Any, folder: Path) -> list[Entry]:
    return [Entry(written, folder) for written in as_list(listed)]

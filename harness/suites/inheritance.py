"""Resolution of a suite's `extends` and `lists`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from generators.networks import is_file
from generators.parameters import normalise_keys
from harness import shipping
from harness.jobs.methods import BUILT_IN
from harness.suites.schema import Block, Settings, SuiteFile, as_list, parse_suite, validate_suite
from harness.suites.selection import blocks_matching
from harness.user_code.untracked import Untracked
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.formats.text import decode, prefix_errors, read_bytes

_SOURCE_KEYS = ("structure", "generator", "files")


@dataclass(frozen=True)
class RawEntry:
    """An unvalidated algorithm entry, with the folder to which its paths are relative."""

    value: str | dict[str, Any]
    folder: Path


@dataclass(frozen=True)
class RawBlock:
    """An unvalidated block, with the folder to which its paths are relative."""

    location: str
    keys: dict[str, Any]
    folder: Path
    algorithms: list[RawEntry]


@dataclass(frozen=True)
class ResolvedSuite:
    """A suite merged with the suites that it extends, before its blocks are validated."""

    name: str = ""
    description: str = ""
    subject: str | None = None
    settings: Settings = field(default_factory=Settings)
    algorithms: list[RawEntry] = field(default_factory=list)
    lists: dict[str, list[RawEntry]] = field(default_factory=dict)
    # The blocks by name. An unnamed block is keyed by its number, as in "block 2".
    blocks: dict[str, RawBlock] = field(default_factory=dict)
    omit: list[str] = field(default_factory=list)
    untracked: Untracked = field(default_factory=Untracked)
    # The number of blocks defined so far, including dropped ones.
    block_count: int = 0

    def expand_lists(
        self, entries: list[RawEntry], within: tuple[str, ...] = ()
    ) -> Iterator[RawEntry]:
        """Yield the entries, with each name of a list replaced by its members."""
        for entry in entries:
            name = entry.value.strip().lower() if isinstance(entry.value, str) else None
            if name in within:
                raise InputError(f"the list {name!r} contains itself")
            if name in self.lists:
                yield from self.expand_lists(self.lists[name], (*within, name))
            else:
                yield entry


def resolve_suite(source: str | Mapping[str, Any]) -> ResolvedSuite:
    """Read a suite, and merge it with the suites that it extends.

    `source` is the name of a shipped suite, the path of a TOML file, or the equivalent mapping.
    """
    if isinstance(source, str):
        return _read_suite(source, Path(), ())
    with prefix_errors("the suite"):
        return _resolve(validate_suite(source), "suite", Path.cwd(), ())


def _read_suite(name: str, start: Path, children: tuple[Path, ...]) -> ResolvedSuite:
    path = shipping.suites().get(name.lower(), start / name)
    if not path.suffix and not path.is_file():
        raise unknown_name_error("suite", name, shipping.suites())
    if path.resolve() in children:
        raise InputError(f"{name} extends itself")
    content = read_bytes(path)
    with prefix_errors(name):
        suite = parse_suite(decode(content, name))
        return _resolve(suite, path.stem, path.absolute().parent, (*children, path.resolve()))


def _resolve(
    suite: SuiteFile, stem: str, folder: Path, children: tuple[Path, ...]
) -> ResolvedSuite:
    base = (
        _read_suite(suite.extends.strip(), folder, children) if suite.extends else ResolvedSuite()
    )
    lists = {name.lower(): _raw_entries(listed, folder) for name, listed in suite.lists.items()}
    if taken := sorted(lists.keys() & BUILT_IN.keys()):
        raise InputError(f"{taken[0]!r} is a built-in algorithm; give the list another name")
    given = {key: getattr(suite, key) for key in Settings.model_fields if getattr(suite, key)}
    is_shipped = folder.resolve() == shipping.EXPERIMENTS
    return ResolvedSuite(
        name=suite.name or stem,
        description=suite.description or base.description,
        subject=suite.subject or base.subject,
        settings=base.settings.model_copy(update=given),
        algorithms=_raw_entries(suite.algorithms or [], folder) or base.algorithms,
        lists=base.lists | lists,
        blocks=_merge_blocks(base, suite, folder),
        omit=base.omit if suite.omit is None else suite.omit,
        untracked=Untracked(
            folder, tuple(suite.untracked), inherited=base.untracked, can_be_edited=not is_shipped
        ),
        block_count=base.block_count + len(list(_defined_blocks(suite))),
    )


def _merge_blocks(base: ResolvedSuite, suite: SuiteFile, folder: Path) -> dict[str, RawBlock]:
    """Return the inherited blocks with the suite's changes applied, followed by its new blocks."""
    blocks = _without_dropped(base.blocks, suite)
    for number, (name, location, table) in enumerate(
        _defined_blocks(suite), start=base.block_count + 1
    ):
        with prefix_errors(location):
            keys = normalise_keys(Block.model_fields, table)
            block = RawBlock(
                location, keys, folder, _raw_entries(keys.get("algorithms", []), folder)
            )
            if name in blocks:
                block = _override_block(blocks[name], block)
            blocks[name or f"block {number}"] = block
    return blocks


def code_folders(resolved: ResolvedSuite, added: Sequence[str]) -> set[Path]:
    """Return the folders of the Python files in a suite, and of the suites that name them.

    Unlike the folders of the jobs, these are known before any of the files is imported.
    """
    blocks = resolved.blocks.values()
    lists = [resolved.algorithms, *resolved.lists.values(), *(block.algorithms for block in blocks)]
    entries = [entry for listed in lists for entry in listed]
    entries += [RawEntry(block.keys, block.folder) for block in blocks]
    entries += [RawEntry(reference, Path.cwd()) for reference in added]
    folders = set()
    for entry in entries:
        for text in _strings_in(entry.value):
            if ".py:" in text:
                file = entry.folder / text.partition(".py:")[0].strip()
                folders |= {entry.folder.resolve(), file.parent.resolve()}
    return folders


def _strings_in(raw: str | dict[str, Any]) -> list[str]:
    values = raw.values() if isinstance(raw, dict) else [raw]
    return [text for value in values for text in as_list(value) if isinstance(text, str)]


def _without_dropped(inherited: dict[str, RawBlock], suite: SuiteFile) -> dict[str, RawBlock]:
    """Return the inherited blocks that are not dropped. A block that `suite` names is kept."""
    dropped = set()
    for pattern in suite.drop:
        if not (matches := blocks_matching(pattern, inherited)):
            raise unknown_name_error("block to drop", pattern, inherited)
        dropped.update(matches)
    dropped -= {name for name, _, _ in _defined_blocks(suite)}
    return {name: block for name, block in inherited.items() if name not in dropped}


def _defined_blocks(suite: SuiteFile) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield the name, location and keys of each block that the suite itself defines."""
    for number, table in enumerate(suite.instances, 1):
        if table and all(isinstance(value, dict) for value in table.values()):
            yield from ((name.lower(), f"instances.{name}", keys) for name, keys in table.items())
        else:
            yield "", f"instances block {number}", table


def _override_block(inherited: RawBlock, child: RawBlock) -> RawBlock:
    """Apply the child's keys to an inherited block. A new source replaces the entire block."""
    if any(source in child.keys for source in _SOURCE_KEYS):
        return child
    keys = inherited.keys
    folder = inherited.folder
    changes = normalise_keys(keys, child.keys)
    if any(_is_path(key, value) for key in changes for value in as_list(changes[key])):
        # A block has one folder, so make the inherited paths relative to the child's folder.
        keys = {key: _rebase_paths(key, value, folder, child.folder) for key, value in keys.items()}
        folder = child.folder
    return RawBlock(
        inherited.location, keys | changes, folder, child.algorithms or inherited.algorithms
    )


def _is_path(key: str, value: Any) -> bool:
    if not isinstance(value, str):
        return False
    if key in ("structure", "costs", "generator"):
        return ".py:" in value
    return key.lower() == "matrix" or (key.lower() == "network" and is_file(value))


def _rebase_paths(key: str, value: Any, old: Path, new: Path) -> Any:
    if isinstance(value, list):
        return [_rebase_paths(key, entry, old, new) for entry in value]
    return os.path.relpath(old / value.strip(), new) if _is_path(key, value) else value


def _raw_entries(listed: Any, folder: Path) -> list[RawEntry]:
    return [RawEntry(raw, folder) for raw in as_list(listed)]

"""Selection of blocks and instances by the patterns of `--only`."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from harness.jobs.specs import InstanceSpec
from harness.value_text import candidate_forms, canonical_form, format_value


def blocks_matching(pattern: str, names: Iterable[str]) -> list[str]:
    """Return the blocks that match a pattern. If none does, "core" is read as "core-*"."""
    pattern = pattern.strip().lower()
    names = list(names)
    exact = [name for name in names if fnmatchcase(name, pattern)]
    return exact or [name for name in names if name.startswith(f"{pattern}-")]


def instance_matches(pattern: str, instance: InstanceSpec) -> bool:
    """Return whether a pattern matches complete words of an instance's name.

    Thus side=4 does not match side=40. NAME=VALUE also matches a parameter that the name omits
    because it has its default value.
    """
    pattern = pattern.strip().lower().replace("/", " ")
    words = instance.name.lower().replace("/", " ")
    if _has_words(pattern, words):
        return True
    return "=" in pattern and all(
        _has_words(word, words) or _has_value(word, instance) for word in pattern.split()
    )


def _has_words(pattern: str, words: str) -> bool:
    return f" {pattern} " in f" {words} " or fnmatchcase(f" {words} ", f"* {pattern} *")


def _has_value(word: str, instance: InstanceSpec) -> bool:
    name, _, wanted = word.partition("=")
    values = {key.lower(): value for key, value in instance.values.items()}
    if name not in values:
        return False
    value = values[name]
    return canonical_form(value) in candidate_forms(wanted) or fnmatchcase(
        format_value(value).lower(), wanted
    )

"""Normalisation and numbering of node labels."""

import re
import unicodedata
from typing import Any

import numpy as np

from stochmatroid.arrays import Indices
from stochmatroid.formats.tables.table import LabelColumn
from stochmatroid.notes import warn_input

# pandas writes 12.0 in an integer column with a missing value, and R writes 1e+05.
_INTEGER_AS_FLOAT = re.compile(r"(-?(?:0|[1-9]\d*))[.,]0{1,2}|(\d(?:\.\d+)?e\+\d\d)")


def canonical(label: Any) -> str:
    """Return the canonical spelling of a label, so that 12 and "12.0" compare as equal."""
    text = unicodedata.normalize("NFC", str(label).strip())
    integer = _INTEGER_AS_FLOAT.fullmatch(text) if "0" in text and not text.isdecimal() else None
    return text if integer is None else integer[1] or str(round(float(text)))


def number_labels(column: LabelColumn) -> tuple[Indices, list[Any]]:
    """Number the labels by first appearance, and return each row's number and the labels.

    If a label has several spellings, the canonical one is preferred.
    """
    first = np.full(len(column.values), len(column.codes))
    np.minimum.at(first, column.codes, np.arange(len(column.codes)))
    used = np.argsort(first)[: np.count_nonzero(first < len(column.codes))]
    labels = list(map(column.values.__getitem__, used.tolist()))
    texts = list(map(str, labels))
    are_canonical = (joined := "".join(texts)).isalnum() and joined.isascii()
    keys = texts if are_canonical else list(map(canonical, texts))
    # Map each label to the first one with the same canonical spelling.
    earliest: dict[str, int] = {}
    leaders = np.array(list(map(earliest.setdefault, keys, range(len(keys)))), np.int64)
    first[used] = (np.cumsum(leaders == np.arange(len(keys))) - 1)[leaders]
    if not are_canonical:
        for leader, label, text, key in zip(leaders.tolist(), labels, texts, keys, strict=True):
            if text == key != str(labels[leader]):
                labels[leader] = label
        labels = [label.strip() if isinstance(label, str) else label for label in labels]
    return first[column.codes], list(map(labels.__getitem__, earliest.values()))


def number_endpoints(tails: LabelColumn, heads: LabelColumn) -> tuple[Indices, list[Any]]:
    """Return the edges as pairs of node numbers, and the label of each node."""
    interleaved = np.arange(2 * len(tails.codes)).reshape(2, -1).T.ravel()
    numbers, labels = number_labels((tails + heads).select(interleaved))
    return numbers.reshape(-1, 2), labels


def warn_of_similar_labels(labels: list[Any]) -> None:
    """Warn if two labels differ only in case, spacing, leading zeros or similar details."""
    texts = list(map(str, labels))
    if "".join(texts).isdecimal() and "\n0" not in "\n".join(["", *texts, ""]).replace(
        "\n0\n", "\n"
    ):
        return
    seen: dict[str, Any] = {}
    for label, text in zip(labels, texts, strict=True):
        folded = " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split())
        folded = folded.lstrip("0") if folded.isdecimal() else folded
        other = seen.setdefault(folded, label)
        if other is not label:
            warn_input(
                f"{other!r} and {label!r} were read as two nodes; if they are the same node, use "
                "one spelling"
            )
            return

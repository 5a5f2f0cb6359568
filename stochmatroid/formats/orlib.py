"""OR-Library set-cover files: a stream of numbers, wrapped anywhere."""

from collections.abc import Iterator
from itertools import dropwhile, islice

import numpy as np

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle
from stochmatroid.formats.text import at_position
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size
from stochmatroid.set_cover import set_cover_instance


def parse_orlib(text: str, name: str) -> Instance:
    try:
        return _parse_rows(text, name)
    except InputError:
        if not _lists_columns(text):
            raise
    raise InputError(
        "this OR-Library file lists each column's cost and rows, as the rail files do; only the "
        "row-wise layout of the scp files is read, so list all costs and then each row's columns"
    )


def _lists_columns(text: str) -> bool:
    words = [word for _, word in _words(text)]
    at, columns = 2, 0
    while at + 1 < len(words) and words[at + 1].isdecimal() and len(words[at + 1]) < 20:
        at, columns = at + 2 + int(words[at + 1]), columns + 1
    return at == len(words) and columns > 1 and words[1] == str(columns)


def _parse_rows(text: str, name: str) -> Instance:
    words = _words(text)

    def take(what: str) -> tuple[int, str]:
        for found in words:
            return found
        raise InputError(f"the file ends where {what} should be")

    def whole(what: str, least: int, most: float = np.inf) -> int:
        line, word = take(what)
        if not (word.isdecimal() and len(word) < 100 and least <= int(word) <= most):
            span = f"from {least} to {most}" if most < np.inf else f"{least} or more"
            raise PositionedError(f"line {line}: {what} is {word}; expected a whole number, {span}")
        return int(word)

    items, sets = whole("the number of rows", 1), whole("the number of columns", 1)
    check_instance_size(items + sets, items)
    style, weights = NumberStyle([]), []
    for column in range(1, sets + 1):
        line, word = take(f"the cost of column {column}")
        with at_position(f"line {line}"):
            weights.append(style.cost(word, f"the cost of column {column}"))
    covers = []
    for row in range(1, items + 1):
        count = whole(f"the length of row {row}", 0, sets)
        covers.append(sorted({whole(f"a column of row {row}", 1, sets) - 1 for _ in range(count)}))
    for line, word in words:
        raise PositionedError(f"line {line}: {word} follows the last of the {items} rows")
    return set_cover_instance(np.array(weights), covers, name)


def looks_like_orlib(text: str) -> bool:
    """Return whether a text begins with nothing but numbers, and is no table."""
    head = text[:4000]
    words = [word for _, word in _words(head)]
    are_numbers = all(word.replace(".", "").isdecimal() for word in words)
    return bool(words) and are_numbers and not _looks_like_a_table(head)


def _looks_like_a_table(head: str) -> bool:
    if "," in head or ";" in head:
        return True
    # A table with spaces has a header as wide as its rows; these files start with two numbers.
    lines_of_first_words = [line for line, _ in islice(_words(head), 4)]
    starts_wide = len(lines_of_first_words) == 4 and len(set(lines_of_first_words)) == 1
    widths = [len(line.split()) for line in head.split("\n") if line.strip()]
    # The last line may be cut off.
    are_rows_alike = len(set(widths[-4:-1] or widths)) == 1
    return starts_wide and are_rows_alike and not head.lstrip()[:1].isdigit()


def _words(text: str) -> Iterator[tuple[int, str]]:
    lines = ((n, line.partition("#")[0].split()) for n, line in enumerate(text.split("\n"), 1))
    for number, words in dropwhile(lambda line: not "".join(line[1]).isdecimal(), lines):
        for word in words:
            yield number, word

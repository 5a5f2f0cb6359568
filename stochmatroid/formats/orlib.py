"""A reader of OR-Library set-cover files: streams of numbers with arbitrary line breaks."""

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
    """Parse a set-cover file, and reduce it to a spanning-tree instance."""
    try:
        return _parse_row_wise(text, name)
    except InputError:
        if not _is_column_wise(text):
            raise
    raise InputError(
        "this OR-Library file has the column-wise layout of the rail files, which is not "
        "supported; convert it to the row-wise layout of the scp files (all costs, then each "
        "row's columns)"
    )


def _is_column_wise(text: str) -> bool:
    words = [word for _, word in _iter_words(text)]
    position, columns = 2, 0
    while (
        position + 1 < len(words)
        and words[position + 1].isdecimal()
        and len(words[position + 1]) < 20
    ):
        position, columns = position + 2 + int(words[position + 1]), columns + 1
    return position == len(words) and columns > 1 and words[1] == str(columns)


def _parse_row_wise(text: str, name: str) -> Instance:
    words = _iter_words(text)

    def next_word(what: str) -> tuple[int, str]:
        for found in words:
            return found
        raise InputError(f"the file ends before {what}")

    def next_integer(what: str, minimum: int, maximum: float = np.inf) -> int:
        line, word = next_word(what)
        if not (word.isdecimal() and len(word) < 100 and minimum <= int(word) <= maximum):
            span = f"from {minimum} to {maximum}" if maximum < np.inf else f"{minimum} or more"
            raise PositionedError(f"line {line}: {what} is {word}; expected an integer, {span}")
        return int(word)

    items, sets = next_integer("the number of rows", 1), next_integer("the number of columns", 1)
    check_instance_size(items + sets, items)
    style, weights = NumberStyle([]), []
    for column in range(1, sets + 1):
        line, word = next_word(f"the cost of column {column}")
        with at_position(f"line {line}"):
            weights.append(style.cost(word, f"the cost of column {column}"))
    covers = []
    for row in range(1, items + 1):
        count = next_integer(f"the length of row {row}", 0, sets)
        covers.append(
            sorted({next_integer(f"a column of row {row}", 1, sets) - 1 for _ in range(count)})
        )
    for line, word in words:
        raise PositionedError(f"line {line}: unexpected {word} after the last of the {items} rows")
    return set_cover_instance(np.array(weights), covers, name)


def looks_like_orlib(text: str) -> bool:
    """Return whether the start of a text contains only numbers and is not a table."""
    head = text[:4000]
    words = [word for _, word in _iter_words(head)]
    are_numbers = all(word.replace(".", "").isdecimal() for word in words)
    return bool(words) and are_numbers and not _looks_like_a_table(head)


def _looks_like_a_table(head: str) -> bool:
    if "," in head or ";" in head:
        return True
    # A space-separated table has a header as wide as its rows, whereas an OR-Library file starts
    # with two numbers.
    lines_of_first_words = [line for line, _ in islice(_iter_words(head), 4)]
    starts_wide = len(lines_of_first_words) == 4 and len(set(lines_of_first_words)) == 1
    widths = [len(line.split()) for line in head.split("\n") if line.strip()]
    # The last line may be truncated.
    are_rows_alike = len(set(widths[-4:-1] or widths)) == 1
    return starts_wide and are_rows_alike and not head.lstrip()[:1].isdigit()


def _iter_words(text: str) -> Iterator[tuple[int, str]]:
    lines = ((n, line.partition("#")[0].split()) for n, line in enumerate(text.split("\n"), 1))
    for number, words in dropwhile(lambda line: not "".join(line[1]).isdecimal(), lines):
        for word in words:
            yield number, word

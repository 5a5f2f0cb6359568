"""Prints reference.md from the docstrings of the public names: `make reference`."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

import baselines
import generators
import harness
import stochmatroid
from stochmatroid.arrays import Floats, Indices

_ALIASES = {"ArrayLike": ArrayLike, "NDArray[float]": Floats, "NDArray[int]": Indices}
_LINE_LENGTH = 90
_OPENING = """# Python reference

These names, and the command line, keep working in later releases. Submodules, and attributes that
are not listed here, are internal. Elements are numbered from 0. A `time_limit` is in seconds, and a
`seed` fixes whatever is random. This page is made from the docstrings by `make reference`.
"""


def _type(annotation: Any) -> str:
    """Write an annotation as a reader would, without the modules that its names are from."""
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    # numpy's aliases are spelled out differently in each of its releases, and merge into unions.
    members = inspect.formatannotation(ArrayLike).removeprefix("Union[").removesuffix("]")
    text = _without_modules(text).replace(f"Union[{_without_modules(members)}]", "ArrayLike")
    text = text.replace(f"Union[{_without_modules(members)}, NoneType]", "ArrayLike | None")
    for name, alias in _ALIASES.items():
        text = text.replace(_without_modules(inspect.formatannotation(alias)), name)
    return text


def _without_modules(text: str) -> str:
    return re.sub(r"(?:\w+\.)+", "", text)


def _definition(name: str, function: Any) -> str:
    """Write a function's name and typed parameters, as a block of code."""
    signature = inspect.signature(function)
    words = []
    for parameter in signature.parameters.values():
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        word = f"{parameter.name}: {_type(parameter.annotation)}"
        if parameter.kind == parameter.VAR_KEYWORD:
            word = f"**{word}"
        if parameter.default is not parameter.empty:
            word += f" = {getattr(parameter.default, '__name__', repr(parameter.default))}"
        words.append(word)
    returned = "" if inspect.isclass(function) else f" -> {_type(signature.return_annotation)}"
    line = f"{name}({', '.join(words)}){returned}"
    if len(line) > _LINE_LENGTH:
        line = f"{name}(\n" + "".join(f"    {word},\n" for word in words) + f"){returned}"
    return f"```py\n{line}\n```\n"


def _description(value: Any) -> Iterator[str]:
    """Turn a numpydoc docstring into Markdown."""
    opening, *sections = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(value) or "")
    yield f"{opening}\n"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            yield f"```pycon\n{body}\n```\n"
            continue
        yield f"{title}:\n"
        for heading, explanation in re.findall(r"^(\S.*)\n((?: .*\n?)+)", body, re.MULTILINE):
            yield f"- `{heading}`: {' '.join(explanation.split())}"
        yield ""


def _members(kind: type) -> Iterator[str]:
    for name, member in vars(kind).items():
        if name.startswith("_"):
            continue
        attribute = getattr(kind, name)
        if isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            returned = _type(getter.__annotations__["return"])
            yield f"`{kind.__name__}.{name}: {returned}`. {inspect.getdoc(attribute)}\n"
        elif inspect.isroutine(member):
            yield f"#### `{kind.__name__}.{name}`\n"
            yield _definition(name, attribute)
            yield from _description(attribute)


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### `{name}`\n"
    if not inspect.isclass(value) or "__init__" in vars(value):
        yield _definition(name, value)
    if inspect.isclass(value) and value.__base__ is not object:
        yield f"It is a kind of `{getattr(value.__base__, '__name__', '')}`.\n"
    yield from _description(value)
    if inspect.isclass(value):
        yield from _members(value)


if __name__ == "__main__":
    lines = [_OPENING]
    for package in (stochmatroid, baselines, generators, harness):
        lines.append(f"## {package.__name__}\n")
        lines += (line for name in package.__all__ for line in _entry(name, getattr(package, name)))
    print("\n".join(lines), end="")

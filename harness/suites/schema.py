"""The keys of a suite file, with their types and defaults."""

import json
import tomllib
from collections.abc import Collection, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from generators.parameters import normalise_keys
from stochmatroid.errors import InputError, unknown_name_error

VERSION = 1


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Names = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]
Pattern = Annotated[str, Field(min_length=1)]
Seed = Annotated[int, Field(ge=0)]
Seeds = Annotated[int, Field(ge=1)] | Annotated[list[Seed], Field(min_length=1)]
Algorithms = Annotated[list[str | dict[str, Any]], BeforeValidator(as_list), Field(min_length=1)]


class Settings(BaseModel):
    """The settings that a suite gives all of its blocks, and that a block may override."""

    model_config = ConfigDict(extra="allow")

    seeds: Seeds | None = None
    algorithms: Algorithms | None = None
    time_limit: Positive | None = None
    setup_limit: Positive | None = None
    memory_limit: Positive | None = None


class Block(Settings):
    """A block of instances. Any other key is a parameter, or a grid axis if it is a list."""

    structure: Names | None = None
    costs: Names | None = None
    generator: Names | None = None
    files: Names | None = None
    # Whether the block is skipped if no file matches.
    optional: bool = False
    family: str | None = None
    studies: Names | None = None


class SuiteFile(Settings):
    """The top level of a suite file."""

    version: int = VERSION
    name: str | None = None
    description: str = ""
    subject: str | None = None
    extends: str | None = None
    # Patterns for the inherited blocks to omit.
    drop: Annotated[list[str], BeforeValidator(as_list)] = []
    # The figures to omit from the report.
    omit: Annotated[list[str], BeforeValidator(as_list)] | None = None
    # Patterns for the files on which no result depends.
    untracked: Annotated[list[Pattern], BeforeValidator(as_list)] = []
    lists: dict[str, Algorithms] = {}
    # A list of blocks, or a table of them by name.
    instances: Annotated[list[dict[str, Any]], BeforeValidator(as_list), Field(min_length=1)] = []


class AlgorithmEntry(BaseModel):
    """An algorithm in a suite. Any other key is one of its options.

    An external program has a `command` instead of a name.
    """

    model_config = ConfigDict(extra="allow")

    name: str | None = None
    depends_on: Names | None = None
    label: Annotated[str, Field(min_length=1)] | None = None
    time_limit: Positive | None = None

    @property
    def up_to(self) -> dict[str, float]:
        """The largest parameter values of the instances on which the algorithm runs."""
        given = (self.model_extra or {}).get("up_to")
        is_table = isinstance(given, dict) and all(
            isinstance(v, int | float) for v in given.values()
        )
        return given if is_table else {}  # type: ignore[return-value]

    @property
    def options(self) -> dict[str, Any]:
        """The algorithm's options, which include `up_to` unless that is a table of numbers."""
        given = self.model_extra or {}
        return {key: value for key, value in given.items() if key != "up_to" or not self.up_to}


Model = TypeVar("Model", bound=BaseModel)


def parse_suite(text: str) -> SuiteFile:
    try:
        return validate_suite(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from None


def validate_suite(raw: Mapping[str, Any]) -> SuiteFile:
    """Validate the top level of a suite, given as a mapping."""
    table = normalise_keys(SuiteFile.model_fields, raw)
    if str(table.get("version", VERSION)).strip() not in ("1", "1.0"):
        raise InputError(
            f"suite version {table['version']} is not supported; this release reads "
            f"version {VERSION}, so upgrade stochmatroid"
        )
    reject_unknown("key", table, SuiteFile.model_fields)
    try:
        json.dumps(table)
    except TypeError:
        raise InputError("dates and times are not supported; put the value in quotes") from None
    if "instances" not in table and "extends" not in table:
        raise InputError("the key 'instances' is missing")
    return validate_table(SuiteFile, table)


def reject_unknown(kind: str, names: Collection[str], known: Collection[str]) -> None:
    """Raise an error for the first of the names that is not known."""
    for name in names:
        if name not in known:
            raise unknown_name_error(kind, name, known)


def validate_table(model: type[Model], table: dict[str, Any]) -> Model:
    """Validate a table against a model, and raise an `InputError` for its first problem."""
    table = normalise_keys(model.model_fields, table)
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
        key = str(problem["loc"][0])
        if problem["type"] == "missing":
            raise InputError(f"the key {key!r} is missing") from None
        cause = problem["msg"].replace("Input should", "it should")
        raise InputError(f"{key} is {table[key]!r}; {cause}") from None

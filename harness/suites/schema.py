"""The keys of a suite file, with their types and defaults."""

import json
import tomllib
from collections.abc import Collection, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from generators.parameters import spelled_as
from stochmatroid.errors import InputError, unknown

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
    """What a suite sets for all of its blocks, and a block may set again."""

    model_config = ConfigDict(extra="allow")

    seeds: Seeds | None = None
    algorithms: Algorithms | None = None
    time_limit: Positive | None = None
    setup_limit: Positive | None = None
    memory_limit: Positive | None = None


class Block(Settings):
    """Any other key is a parameter; a list of values makes it an axis of the grid."""

    structure: Names | None = None
    costs: Names | None = None
    generator: Names | None = None
    files: Names | None = None
    # Whether the block may be left out if no file matches.
    optional: bool = False
    family: str | None = None
    studies: Names | None = None


class SuiteFile(Settings):
    version: int = VERSION
    name: str | None = None
    description: str = ""
    subject: str | None = None
    extends: str | None = None
    # Patterns for the inherited blocks that are left out.
    drop: Annotated[list[str], BeforeValidator(as_list)] = []
    # The figures that the report leaves out.
    omit: Annotated[list[str], BeforeValidator(as_list)] | None = None
    # Patterns for the files that no row depends on.
    untracked: Annotated[list[Pattern], BeforeValidator(as_list)] = []
    lists: dict[str, Algorithms] = {}
    # A list of blocks, or a table of them by name.
    instances: Annotated[list[dict[str, Any]], BeforeValidator(as_list), Field(min_length=1)] = []


class AlgorithmEntry(BaseModel):
    """Any other key is an option of the algorithm. A program has a `command` and no name."""

    model_config = ConfigDict(extra="allow")

    name: str | None = None
    depends_on: Names | None = None
    label: Annotated[str, Field(min_length=1)] | None = None
    time_limit: Positive | None = None

    @property
    def up_to(self) -> dict[str, float]:
        """The largest values of the parameters at which it is run."""
        given = (self.model_extra or {}).get("up_to")
        is_table = isinstance(given, dict) and all(
            isinstance(v, int | float) for v in given.values()
        )
        return given if is_table else {}  # type: ignore[return-value]

    @property
    def options(self) -> dict[str, Any]:
        """Its other keys. An `up_to` that is no table of numbers is an option like any other."""
        given = self.model_extra or {}
        return {key: value for key, value in given.items() if key != "up_to" or not self.up_to}


Model = TypeVar("Model", bound=BaseModel)


def parse_suite(text: str) -> SuiteFile:
    try:
        return checked_suite(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from None


def checked_suite(written: Mapping[str, Any]) -> SuiteFile:
    table = spelled_as(SuiteFile.model_fields, written)
    if str(table.get("version", VERSION)).strip() not in ("1", "1.0"):
        raise InputError(
            f"suite version {table['version']} is not supported; this release reads "
            f"version {VERSION}, so upgrade stochmatroid"
        )
    refuse_unknown("key", table, SuiteFile.model_fields)
    try:
        json.dumps(table)
    except TypeError:
        raise InputError("a date or a time stands without quotes; write it as text") from None
    if "instances" not in table and "extends" not in table:
        raise InputError("the key 'instances' is missing")
    return validated(SuiteFile, table)


def refuse_unknown(kind: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)


def validated(model: type[Model], table: dict[str, Any]) -> Model:
    table = spelled_as(model.model_fields, table)
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
        key = str(problem["loc"][0])
        if problem["type"] == "missing":
            raise InputError(f"the key {key!r} is missing") from None
        cause = problem["msg"].replace("Input should", "it should")
        raise InputError(f"{key} is {table[key]!r}; {cause}") from None

"""The one place that decides each column's role, by applying the rules in order.

docs/formats.md lists the same rules, and a test keeps the two alike.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from stochmatroid.errors import InputError
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.choices import Choices
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.reading import Reading, Rule
from stochmatroid.formats.tables.refusals import refusal
from stochmatroid.formats.tables.rules import (
    contents,
    doubtful_ends,
    ends,
    first_stage,
    given,
    other_roles,
    repeats,
    scenarios,
)
from stochmatroid.formats.tables.table import EdgeRows, Roles, Table


class Step(NamedTuple):
    title: str
    rules: list[Rule]
    # It is asked before each rule, so a step that looks for a role ends once that is found.
    applies: Callable[[Reading], bool] = lambda reading: True


def _is_wide_and_guessed(reading: Reading) -> bool:
    is_long = reading.scenario_column is not None or reading.probability is not None
    return not is_long and not reading.are_scenarios_chosen and bool(reading.columns[0].rows)


GIVEN = Step(
    "What is given", [given.flags, given.stored_index, given.remarks, given.named_first_stage]
)
NODES = Step(
    "The nodes, by the first rule that finds them",
    [
        ends.named_ends,
        ends.words_behind_the_costs,
        ends.linked_words,
        ends.ends_behind_row_numbers,
        ends.first_two_columns,
    ],
    applies=lambda reading: not reading.nodes,
)
DOUBTS_ABOUT_NODES = Step(
    "Doubts about the nodes",
    [
        doubtful_ends.costs_named_as_ends,
        doubtful_ends.cost_as_a_node,
        doubtful_ends.likelier_ends,
        doubtful_ends.labels_as_ends,
        doubtful_ends.unlike_ends,
        doubtful_ends.end_among_the_labels,
        doubtful_ends.spare_ends,
    ],
    applies=lambda reading: reading.choices.nodes is None,
)
OTHER_ROLES = Step(
    "Columns without costs",
    [
        other_roles.row_numbers,
        other_roles.identifiers,
        other_roles.named_indices,
        other_roles.named_long_form,
        other_roles.words,
        other_roles.listed_first_stage,
        other_roles.shares_in_a_long_table,
    ],
)
FIRST_STAGE = Step(
    "The first stage, if it is still unknown",
    [
        first_stage.likely_first_stage,
        first_stage.lone_cost,
        first_stage.measure_first,
        first_stage.sum_first,
        first_stage.count_first,
        first_stage.cost_without_a_probability,
        first_stage.first_cost,
    ],
    applies=lambda reading: not reading.has_first_stage(),
)
SCENARIOS = Step(
    "The scenarios, unless a flag names them",
    [
        scenarios.early_without_a_probability,
        scenarios.measures,
        scenarios.the_rest,
        scenarios.editors_attribute,
        scenarios.seldom_a_scenario,
        scenarios.odd_one_out,
        scenarios.coordinates,
        scenarios.out_of_place,
    ],
    applies=lambda reading: not reading.are_scenarios_chosen,
)
CONTENTS = Step(
    "The numbers in a wide table",
    [contents.constant_shares, contents.sums, contents.counting, contents.costs_set_aside],
    applies=_is_wide_and_guessed,
)
REPEATS = Step(
    "A long table without the heading `scenario`",
    [repeats.repeating_edges, repeats.probabilities_without_scenarios],
    applies=lambda reading: reading.scenario_column is None,
)
ON_THE_FIRST_ROWS = [
    GIVEN,
    NODES,
    DOUBTS_ABOUT_NODES,
    OTHER_ROLES,
    FIRST_STAGE,
    SCENARIOS,
    CONTENTS,
]


def decide(
    table: Table, choices: Choices, read_rows: Callable[[Roles], EdgeRows]
) -> tuple[Roles, EdgeRows]:
    """Return the roles of a table's columns, and its rows, which `read_rows` is asked for once."""
    reading = Reading.of(table, choices)
    _apply(ON_THE_FIRST_ROWS, reading)
    reading.rows = read_rows(_roles(reading))
    _apply([REPEATS], reading)
    return _roles(reading), reading.rows


@dataclass(frozen=True)
class NetworkRoles:
    nodes: tuple[int, int]
    length: int | None
    # Where no column has been taken for the lengths, the names of those that could be.
    possible_lengths: list[str]


def decide_network(table: Table, chosen_length: str | None) -> NetworkRoles:
    """Return the roles in a bare network, which has no costs. A user may name its lengths."""
    reading = Reading.of(table, Choices())
    lengths = reading.take(_chosen_lengths(reading, chosen_length))
    if table.has_header:
        _find_nodes_of_network(reading)
        likely = reading.called(names.LENGTH) + reading.called(names.LIKE_LENGTH)
    else:
        reading.nodes = reading.take(reading.columns[:2])
        likely = reading.free
    possible = []
    if chosen_length is None:
        lengths = likely
        possible = [] if likely else list(filter(_may_be_a_length, reading.free))
    tail, head = _places(reading.nodes)
    length = lengths[0].place if lengths else None
    return NetworkRoles((tail, head), length, [column.name for column in possible])


def _chosen_lengths(reading: Reading, name: str | None) -> list[Column]:
    if name is None or names.key(name) == names.NO_LENGTH:
        return []
    return given.columns_called(reading, name, "length")


def _find_nodes_of_network(reading: Reading) -> None:
    try:
        _apply([NODES, DOUBTS_ABOUT_NODES], reading)
    except InputError:
        # The flags that the rules advise are those of a table with costs.
        message = "it is unclear which columns are the nodes; call them from and to"
        raise refusal(reading, message) from None


def _may_be_a_length(column: Column) -> bool:
    is_an_index = column.is_called(names.STORED_INDEX, names.REMARK)
    is_a_label = column.is_whole and (is_an_index or column.is_named_as_an_identifier)
    return column.has_numbers and not is_a_label


def _apply(steps: list[Step], reading: Reading) -> None:
    for step in steps:
        for rule in step.rules:
            if step.applies(reading):
                rule(reading)


def _roles(reading: Reading) -> Roles:
    identifiers = [column for column in reading.identifiers if column != reading.scenario_column]
    labels = [column for column in identifiers if column.is_called(names.LABEL)]
    labels += [column for column in identifiers if column.key != "key" and column.is_distinct]
    tail, head = _places(reading.nodes)
    return Roles(
        names=reading.table.names,
        nodes=(tail, head),
        first_stage=_place(reading.first_stage),
        scenarios=_places(reading.scenarios),
        label=labels[0].place if labels else None,
        identifiers=_places(identifiers),
        scenario_column=_place(reading.scenario_column),
        probability=_place(reading.probability),
    )


def _place(column: Column | None) -> int | None:
    return None if column is None else column.place


def _places(columns: Iterable[Column]) -> list[int]:
    return [column.place for column in columns]

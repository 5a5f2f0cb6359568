"""Assignment of a role to each column, by applying the rules in order.

docs/formats.md lists the same rules, and a test checks that the two agree.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from stochmatroid.errors import InputError
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.errors import header_error
from stochmatroid.formats.tables.interpretation import Interpretation, Rule
from stochmatroid.formats.tables.options import ColumnOptions
from stochmatroid.formats.tables.rules import (
    cost_checks,
    endpoint_checks,
    endpoints,
    explicit,
    first_stage,
    long_form,
    other_roles,
    scenarios,
)
from stochmatroid.formats.tables.table import EdgeRows, Roles, Table


class Step(NamedTuple):
    """A group of rules, and the condition under which they apply."""

    title: str
    rules: list[Rule]
    # This is checked before each rule, so a step that looks for a role ends once it is assigned.
    applies: Callable[[Interpretation], bool] = lambda state: True


def _is_wide_with_inferred_scenarios(state: Interpretation) -> bool:
    is_long = state.scenario_column is not None or state.probability is not None
    return not is_long and not state.are_scenarios_given and bool(state.columns[0].rows)


EXPLICIT = Step(
    "Explicit roles",
    [
        explicit.apply_flags,
        explicit.skip_stored_index,
        explicit.skip_remarks,
        explicit.find_named_first_stage,
    ],
)
NODES = Step(
    "The node columns (the first rule that finds them applies)",
    [
        endpoints.find_named_nodes,
        endpoints.find_text_nodes_after_costs,
        endpoints.find_overlapping_text_nodes,
        endpoints.find_nodes_after_row_numbers,
        endpoints.use_first_two_columns,
    ],
    applies=lambda state: not state.nodes,
)
NODE_CHECKS = Step(
    "Checks on the node columns, unless `--nodes` is given",
    [
        endpoint_checks.reject_costs_named_as_nodes,
        endpoint_checks.reject_cost_as_node,
        endpoint_checks.reject_if_other_pair_is_likelier,
        endpoint_checks.reject_identifier_as_node,
        endpoint_checks.reject_mixed_node_types,
        endpoint_checks.reject_identifier_with_node_values,
        endpoint_checks.reject_if_spare_columns_fit,
    ],
    applies=lambda state: state.options.nodes is None,
)
OTHER_ROLES = Step(
    "Columns without costs",
    [
        other_roles.skip_row_numbers,
        other_roles.find_identifiers,
        other_roles.skip_named_indices,
        other_roles.find_named_long_columns,
        other_roles.skip_text_columns,
        other_roles.find_listed_first_stage,
        other_roles.find_probability_column,
    ],
)
FIRST_STAGE = Step(
    "The first stage, if it is still unknown",
    [
        first_stage.find_likely_first_stage,
        first_stage.reject_cost_in_the_middle,
        first_stage.reject_leading_measure,
        first_stage.reject_leading_sum,
        first_stage.reject_leading_counter,
        first_stage.reject_cost_without_probability,
        first_stage.use_first_remaining_column,
    ],
    applies=lambda state: not state.has_first_stage(),
)
SCENARIOS = Step(
    "The scenarios, unless `--scenarios` is given",
    [
        scenarios.skip_leading_columns,
        scenarios.skip_measures,
        scenarios.use_remaining_columns,
        scenarios.reject_editor_attribute,
        scenarios.reject_unlikely_scenario,
        scenarios.reject_unnumbered_scenario,
        scenarios.reject_coordinates,
        scenarios.reject_misplaced_scenario,
    ],
    applies=lambda state: not state.are_scenarios_given,
)
COST_CHECKS = Step(
    "Checks on the values in a wide table, unless `--scenarios` is given",
    [
        cost_checks.reject_constant_probabilities,
        cost_checks.check_sum_columns,
        cost_checks.reject_counter,
        cost_checks.reject_skipped_costs,
    ],
    applies=_is_wide_with_inferred_scenarios,
)
LONG_FORM = Step(
    "Long tables without a column named `scenario`",
    [long_form.find_scenario_column, long_form.reject_unused_probabilities],
    applies=lambda state: state.scenario_column is None,
)
SAMPLE_STEPS = [
    EXPLICIT,
    NODES,
    NODE_CHECKS,
    OTHER_ROLES,
    FIRST_STAGE,
    SCENARIOS,
    COST_CHECKS,
]


def assign_roles(
    table: Table, options: ColumnOptions, read_rows: Callable[[Roles], EdgeRows]
) -> tuple[Roles, EdgeRows]:
    """Return the roles of a table's columns, and its rows. `read_rows` is called once."""
    state = Interpretation.initial(table, options)
    _apply_rules(SAMPLE_STEPS, state)
    state.rows = read_rows(_to_roles(state))
    _apply_rules([LONG_FORM], state)
    return _to_roles(state), state.rows


@dataclass(frozen=True)
class NetworkRoles:
    """The indices of the node columns and the length column of a network without costs."""

    nodes: tuple[int, int]
    length: int | None
    # If there is no length column, the names of the columns that could contain lengths.
    possible_lengths: list[str]


def assign_network_roles(table: Table, chosen_length: str | None) -> NetworkRoles:
    """Return the column roles of a network without costs. `chosen_length` is the user's choice."""
    state = Interpretation.initial(table, ColumnOptions())
    lengths = state.take(_chosen_lengths(state, chosen_length))
    if table.has_header:
        _find_nodes_of_network(state)
        likely = state.matching(names.LENGTH) + state.matching(names.LIKE_LENGTH)
    else:
        state.nodes = state.take(state.columns[:2])
        likely = state.unassigned
    possible = []
    if chosen_length is None:
        lengths = likely
        possible = [] if likely else list(filter(_may_be_a_length, state.unassigned))
    tail, head = _indices_of(state.nodes)
    length = lengths[0].index if lengths else None
    return NetworkRoles((tail, head), length, [column.name for column in possible])


def _chosen_lengths(state: Interpretation, name: str | None) -> list[Column]:
    if name is None or names.key(name) == names.NO_LENGTH:
        return []
    return explicit.find_columns(state, name, "length")


def _find_nodes_of_network(state: Interpretation) -> None:
    try:
        _apply_rules([NODES, NODE_CHECKS], state)
    except InputError:
        # The rules' messages suggest flags that apply only to a table with costs.
        message = "it is unclear which columns are the nodes; name them from and to"
        raise header_error(state, message) from None


def _may_be_a_length(column: Column) -> bool:
    is_an_index = column.name_matches(names.STORED_INDEX, names.REMARK)
    is_a_label = column.is_integer and (is_an_index or column.is_named_as_an_identifier)
    return column.has_numbers and not is_a_label


def _apply_rules(steps: list[Step], state: Interpretation) -> None:
    for step in steps:
        for rule in step.rules:
            if step.applies(state):
                rule(state)


def _to_roles(state: Interpretation) -> Roles:
    identifiers = [column for column in state.identifiers if column != state.scenario_column]
    labels = [column for column in identifiers if column.name_matches(names.LABEL)]
    labels += [column for column in identifiers if column.key != "key" and column.is_distinct]
    tail, head = _indices_of(state.nodes)
    return Roles(
        names=state.table.names,
        nodes=(tail, head),
        first_stage=_index_of(state.first_stage),
        scenarios=_indices_of(state.scenarios),
        label=labels[0].index if labels else None,
        identifiers=_indices_of(identifiers),
        scenario_column=_index_of(state.scenario_column),
        probability=_index_of(state.probability),
    )


def _index_of(column: Column | None) -> int | None:
    return None if column is None else column.index


def _indices_of(columns: Iterable[Column]) -> list[int]:
    return [column.index for column in columns]

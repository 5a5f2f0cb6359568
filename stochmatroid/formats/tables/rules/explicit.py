"""Rules that apply the user's flags and unambiguous column names, before anything is inferred."""

from typing import Any

from stochmatroid.errors import unknown_name_error
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.errors import header_error
from stochmatroid.formats.tables.interpretation import Interpretation
from stochmatroid.formats.tables.options import Names, split_names


def apply_flags(state: Interpretation) -> None:
    """A column that is specified by a flag has that role."""
    options = state.options
    state.ignored = _take_named(state, options.ignore, "--ignore")
    state.nodes = _take_named(state, options.nodes, "--nodes")
    state.scenarios = _take_named(state, options.scenarios, "--scenarios")
    state.scenario_column = _take_one(state, options.scenario_column, "--scenario-column")
    if _is_a_value_but_not_a_heading(state, options.first_stage):
        state.is_first_stage_listed = True
    else:
        state.first_stage = _take_one(state, options.first_stage, "--first-stage")
    if options.nodes is not None and len(state.nodes) != 2:
        raise header_error(state, "--nodes needs two columns, as in --nodes from,to")
    state.are_nodes_named = bool(state.nodes)
    state.are_scenarios_given = bool(state.scenarios)


def skip_stored_index(state: Interpretation) -> None:
    """A row index that a library stored, such as `__index_level_0__`, is skipped."""
    indices = state.matching(names.STORED_INDEX)
    # A single unnamed column is an index. Several unnamed columns may be the nodes or the costs.
    nameless = [column for column in state.unassigned if names.NAMELESS.fullmatch(column.name)]
    if len(nameless) == 1 and nameless[0].name in names.FIRST_NAMELESS and nameless[0].is_integer:
        indices += nameless
    state.ignored += state.take(c for c in indices if not state.has_probability(c))


def skip_remarks(state: Interpretation) -> None:
    """A column such as `note`, `index` or `total` is skipped, unless it has a probability."""
    named = state.matching(names.REMARK)
    state.skipped_by_name += state.take(c for c in named if not state.has_probability(c))


def find_named_first_stage(state: Interpretation) -> None:
    """A column named `now`, `first stage` or `c0` is the first stage, in any position."""
    if not state.has_first_stage():
        state.first_stage = state.take_first(state.matching(names.FIRST_STAGE))


def _is_a_value_but_not_a_heading(state: Interpretation, name: Any) -> bool:
    if name is None or any(column.key == names.key(name) for column in state.columns):
        return False
    return any(str(name) in column.values for column in state.columns)


def _take_one(state: Interpretation, name: Any, flag: str) -> Column | None:
    return None if name is None else _take_named(state, [name], flag)[0]


def _take_named(state: Interpretation, given: Names, flag: str) -> list[Column]:
    taken = []
    for name in split_names(given, state.table.names):
        found = find_columns(state, name, flag)
        # The first-stage column may also be a scenario, in which the costs are unchanged.
        may_serve_twice = flag == "--first-stage" and found[0] in state.scenarios
        if found[0] not in state.unassigned and not may_serve_twice:
            raise header_error(state, f"{flag}: the column {name!r} already has another role")
        taken += state.take(found)
    return taken


def find_columns(state: Interpretation, name: str, flag: str) -> list[Column]:
    """Return the column that a flag specifies. Only --ignore may match several columns."""
    found = [column for column in state.columns if column.name == name]
    found = found or [column for column in state.columns if column.key == names.key(name)]
    if not found:
        known = [column.name for column in state.columns]
        raise header_error(state, f"{flag}: {unknown_name_error('column', name, known)}")
    if len(found) > 1 and flag != "--ignore":
        raise header_error(state, f"{flag}: {len(found)} columns are named {name!r}")
    return found

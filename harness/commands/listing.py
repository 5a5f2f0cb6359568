"""The command `list`, which lists the algorithms, generators, suites and networks."""

import inspect
import textwrap
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from generators.catalogue import COST_MODELS, GENERATORS, STRUCTURES
from generators.networks import real_networks
from generators.parameters import settable_parameters
from harness import shipping
from harness.jobs.methods import BUILT_IN
from harness.running import algorithms
from stochmatroid import credits


def format_catalogue() -> str:
    """Return the text that lists all built-in algorithms, generators and suites."""
    methods = {name: algorithms.built_in(name) for name in BUILT_IN}
    lines = [
        *_format_section("Algorithms", methods, 1),
        *_format_section("Structures", STRUCTURES, 0),
        *_format_section(
            "Cost models (all take scenarios=10, probabilities=equal or random, [test_scenarios])",
            COST_MODELS,
            2,
        ),
        *_format_section("Generators", GENERATORS, 0),
        "All structures and generators take first_stage_scale=1, which scales first-stage costs.",
        "",
        "Suites",
    ]
    for name, path in shipping.suites().items():
        lines.append(f"  {name:<15}{tomllib.loads(path.read_text('utf-8'))['description']}")
    return "\n".join(lines)


def format_networks() -> str:
    """Return the text that lists the real networks and credits their sources."""
    return "\n".join([*real_networks(), "", textwrap.fill(credits.NETWORKS, 100)])


def _format_section(
    title: str, functions: Mapping[str, Callable[..., Any]], skip: int
) -> Iterator[str]:
    """Yield each function's summary and its parameters, except for the first `skip` of them."""
    yield title
    for name, function in functions.items():
        yield f"  {name:<15}{(inspect.getdoc(function) or '').splitlines()[0]}"
        parameters = [
            p.name
            if p.default is p.empty
            else f"[{p.name}]"
            if p.default is None
            else f"{p.name}={p.default}"
            for p in settable_parameters(function, skip).values()
        ]
        if parameters:
            yield f"  {'':<17}{', '.join(parameters)}"
    yield ""

"""The command `list`, which names the algorithms, generators, suites and networks."""

import inspect
import textwrap
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from generators.catalogue import COST_MODELS, GENERATORS, STRUCTURES
from generators.networks import real_networks
from generators.parameters import settable
from harness import shipping
from harness.jobs.methods import BUILT_IN
from harness.running import algorithms
from stochmatroid import credits


def listing() -> str:
    methods = {name: algorithms.built_in(name) for name in BUILT_IN}
    lines = [
        *_section("Algorithms", methods, 1),
        *_section("Structures", STRUCTURES, 0),
        *_section(
            "Cost models (all take scenarios=10, probabilities=equal or random, [test_scenarios])",
            COST_MODELS,
            2,
        ),
        *_section("Generators", GENERATORS, 0),
        "Every structure and generator also takes first_stage_scale=1, the price of buying now.",
        "",
        "Suites",
    ]
    for name, path in shipping.suites().items():
        lines.append(f"  {name:<15}{tomllib.loads(path.read_text('utf-8'))['description']}")
    return "\n".join(lines)


def networks() -> str:
    return "\n".join([*real_networks(), "", textwrap.fill(credits.NETWORKS, 100)])


def _section(title: str, functions: Mapping[str, Callable[..., Any]], skip: int) -> Iterator[str]:
    yield title
    for name, function in functions.items():
        yield f"  {name:<15}{(inspect.getdoc(function) or '').splitlines()[0]}"
        parameters = [
            p.name
            if p.default is p.empty
            else f"[{p.name}]"
            if p.default is None
            else f"{p.name}={p.default}"
            for p in settable(function, skip).values()
        ]
        if parameters:
            yield f"  {'':<17}{', '.join(parameters)}"
    yield ""

"""The registry of studies. Suites refer to them by name, and a report shows them in this order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    """The registry entry of one section of a report."""

    # The function that builds the section, as module:name in harness.report.studies. It is imported
    # on demand, because pandas is slow to load.
    builder: str
    # The figures and tables that the study may write. Only these files are removed when outdated.
    outputs: tuple[str, ...]
    # Whether the study selects its own runs, in which case no block can be assigned to it.
    selects_own_runs: bool = False


STUDIES = {
    "core-price": Study("cost_scale:build_section", ("summary", "summary-variants")),
    "large": Study(
        "large:build_section",
        (
            *("summary", "large-summary", "large", "largest"),
            *("large-time", "large-bound", "large-variants", "large-variants-time"),
        ),
    ),
    "summary": Study("summary:build_summary", ("summary",)),
    "tuning": Study("tuning:build_section", ("tuning",), selects_own_runs=True),
    "core-rank": Study(
        "growth:build_rank_section",
        ("summary-rank", "summary-rank-time", "summary-rank-greedy", "growth-rank"),
    ),
    "core-scenarios": Study(
        "growth:build_scenarios_section",
        (
            "summary-scenarios",
            "summary-scenarios-time",
            "summary-scenarios-greedy",
            "growth-scenarios",
        ),
    ),
    "core-space": Study("parameter_space:build_section", ("space",)),
    "records": Study(
        "best_known:build_section", ("best-known", "quality-vs-time"), selects_own_runs=True
    ),
    "overview": Study("summary:build_overview", ("overview",), selects_own_runs=True),
    "worst": Study("worst_cases:build_section", ("worst", "staircase")),
    "instances": Study("further:INSTANCES", ("greedy-vs-drs",), selects_own_runs=True),
    "rank": Study("further:RANK", ("rank", "ratio-vs-rank", "runtime-vs-rank")),
    "scenarios": Study(
        "further:SCENARIOS", ("scenarios", "ratio-vs-scenarios", "runtime-vs-scenarios")
    ),
    "sweeps": Study("sweeps:build_section", ("sweep-*",)),
    "drs": Study("further:ROUNDING", ("drs",)),
    "families": Study("further:FAMILIES", ("families", "hardness")),
    "ablation": Study("further:ABLATION", ("ablation",)),
    "planning": Study("further:PLANNING", ("planning",)),
    "sampling": Study("further:SAMPLING", ("sampling", "random-graphs")),
    "networks": Study("further:build_networks_section", ("networks",)),
    "scaling": Study("further:SCALING", ("scaling", "gap-vs-time", "profiles")),
    "everything": Study(
        "full_tables:build_section", ("ratios", "runtimes", "pairs"), selects_own_runs=True
    ),
    "worst-instances": Study(
        "worst_instances:build_section", ("worst-instances",), selects_own_runs=True
    ),
    "checks": Study("checks:build_section", ("failures",), selects_own_runs=True),
}
OUTPUTS = [name for study in STUDIES.values() for name in study.outputs]
ASSIGNABLE = [name for name, study in STUDIES.items() if not study.selects_own_runs]
CORE = [name for name in STUDIES if name.startswith("core-")]
# The worst-case generators, each with the size measure with which its ratio grows.
WORSENS_WITH = {"harmonic": "scenarios", "trap": "rank", "staircase": "rank"}

"""One record for each study. Suites name them, and a report has them in this order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    # In harness.report.studies, as module:name. Imported on demand, as pandas is slow to load.
    section: str
    # The figures and tables that it may write. Only such files are ever removed, once outdated.
    outputs: tuple[str, ...]
    # It chooses its runs itself, so no block can be assigned to it.
    of_all_runs: bool = False


STUDIES = {
    "core-price": Study("price:price", ("summary", "summary-variants")),
    "large": Study(
        "large:large",
        (
            *("summary", "large-summary", "large", "largest"),
            *("large-time", "large-bound", "large-variants", "large-variants-time"),
        ),
    ),
    "summary": Study("summary:summary", ("summary",)),
    "tuning": Study("tuning:tuning", ("tuning",), of_all_runs=True),
    "core-rank": Study(
        "growth:by_rank",
        ("summary-rank", "summary-rank-time", "summary-rank-greedy", "growth-rank"),
    ),
    "core-scenarios": Study(
        "growth:by_scenarios",
        (
            "summary-scenarios",
            "summary-scenarios-time",
            "summary-scenarios-greedy",
            "growth-scenarios",
        ),
    ),
    "core-space": Study("space:space", ("space",)),
    "records": Study("records:records", ("best-known", "quality-vs-time"), of_all_runs=True),
    "overview": Study("summary:overview", ("overview",), of_all_runs=True),
    "worst": Study("worst:worst", ("worst", "staircase")),
    "instances": Study("further:INSTANCES", ("greedy-vs-drs",), of_all_runs=True),
    "rank": Study("further:RANK", ("rank", "ratio-vs-rank", "runtime-vs-rank")),
    "scenarios": Study(
        "further:SCENARIOS", ("scenarios", "ratio-vs-scenarios", "runtime-vs-scenarios")
    ),
    "sweeps": Study("sweeps:sweeps", ("sweep-*",)),
    "drs": Study("further:ROUNDING", ("drs",)),
    "families": Study("further:FAMILIES", ("families", "hardness")),
    "ablation": Study("further:ABLATION", ("ablation",)),
    "planning": Study("further:PLANNING", ("planning",)),
    "sampling": Study("further:SAMPLING", ("sampling", "random-graphs")),
    "networks": Study("further:networks", ("networks",)),
    "scaling": Study("further:SCALING", ("scaling", "gap-vs-time", "profiles")),
    "everything": Study("everything:everything", ("ratios", "runtimes", "pairs"), of_all_runs=True),
    "worst-instances": Study(
        "worst_instances:worst_instances", ("worst-instances",), of_all_runs=True
    ),
    "checks": Study("checks:checks", ("failures",), of_all_runs=True),
}
OUTPUTS = [name for study in STUDIES.values() for name in study.outputs]
ASSIGNABLE = [name for name, study in STUDIES.items() if not study.of_all_runs]
CORE = [name for name in STUDIES if name.startswith("core-")]
# The generators that are built to be bad, and the measure with which each gets worse.
WORSENS_WITH = {"harmonic": "scenarios", "trap": "rank", "staircase": "rank"}

"""One record for each study. Suites name them, and a report has them in this order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    # In harness.report.studies, as module:function. Imported on demand, as pandas is slow to load.
    section: str
    # The figures and tables that it may write. Only such files are ever removed, once outdated.
    outputs: tuple[str, ...]


STUDIES = {
    "rank": Study("growth:by_rank", ("rank", "ratio-vs-rank", "runtime-vs-rank")),
    "scenarios": Study(
        "growth:by_scenarios", ("scenarios", "ratio-vs-scenarios", "runtime-vs-scenarios")
    ),
    "drs": Study("rounding:against_drs", ("drs",)),
    "families": Study("families:families", ("families", "hardness")),
    "ablation": Study("ablation:ablation", ("ablation",)),
    "worst": Study("worst:worst", ("worst",)),
    "planning": Study("planning:planning", ("planning",)),
    "sampling": Study("sampling:sampling", ("sampling", "random-graphs")),
    "networks": Study("networks:networks", ("networks",)),
    "scaling": Study("scaling:scaling", ("scaling", "gap-vs-time", "profiles")),
}

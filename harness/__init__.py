"""The benchmark harness, which runs suites and turns their results into figures and tables."""

from harness.interface import (
    draw_plan,
    load_figures,
    load_instance,
    load_runs,
    plot,
    run_suite,
    table,
)

__all__ = ["draw_plan", "load_figures", "load_instance", "load_runs", "plot", "run_suite", "table"]

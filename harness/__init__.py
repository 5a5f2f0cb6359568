"""Suites, the runner, the store, reports and the command line. These names are public too."""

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

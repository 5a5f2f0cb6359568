"""Runs the studies on a folder's runs."""

from importlib import import_module
from pathlib import Path

from harness.jobs.subject import subject_among, variants_of
from harness.report import series, style
from harness.report.section import Section
from harness.report.studies.results import Results
from harness.report.studies.tuning import best_of
from harness.results.published import RUNS, read_about, read_runs
from harness.studies import STUDIES


def results_in(folder: Path, named: str | None) -> Results:
    """`named` is the subject, if it is not to be the suite's."""
    records, about = read_runs(folder / RUNS), read_about(folder)
    methods = {record["algorithm"]: record["method"] for record in records}
    stored = about["subject"] if about["subject"] in methods else None
    subject = subject_among(methods, named or stored)
    runs = series.frame(records, subject)
    if subject != named and (named or about["subject_variants"]):
        subject = best_of(runs, variants_of(subject, methods)) or subject
        runs = series.frame(records, subject)
    return Results(runs, subject)


def sections_of(results: Results, look: style.Look) -> dict[str, Section]:
    """By study, for those that have something to say. Call it inside `style.drawing`."""
    return {name: section for name in STUDIES if (section := section_of(results, look, name))}


def section_of(results: Results, look: style.Look, study: str) -> Section | None:
    """None if the study has nothing to say. Call it inside `style.drawing`."""
    module, function = STUDIES[study].section.split(":")
    make = getattr(import_module(f"harness.report.studies.{module}"), function)
    section: Section | None = make(results)
    if section:
        for plot in section.plots:
            look.resize(plot.figure)
    return section

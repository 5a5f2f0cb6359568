"""Loading of a folder's results, and building of each study's section from them."""

from importlib import import_module
from pathlib import Path

from harness.analysis.derived import HELD_OUT
from harness.analysis.filters import studies_of
from harness.analysis.loader import load_experiment
from harness.jobs.subject import choose_subject, variants_of
from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies.tuning import best_variant
from harness.results.published import read_metadata
from harness.study_list import CORE, STUDIES

# These suites use the main study's display names, although they assign no block to it.
_LIBRARY_SUITES = ("hard", "literature", "public")


def load_results(folder: Path, subject: str | None) -> Results:
    """Load a folder's results. `subject` overrides the suite's subject."""
    experiment = load_experiment(folder)
    methods = experiment.methods
    about = read_metadata(folder)
    stored = about["subject"] if about["subject"] in methods else None
    studies = set(studies_of(experiment.runs))
    is_main_study = about["name"] in _LIBRARY_SUITES or not studies.isdisjoint([*CORE, "large"])
    results = Results(experiment, choose_subject(methods, subject or stored), {}, is_main_study)
    variants = variants_of(results.subject, methods)
    is_tuned = results.subject != subject and (subject or about["subject_variants"])
    if not (is_tuned and len(variants) > 1 and (best := best_variant(results, variants))):
        return results
    # A tuned subject would look too good on the seeds on which it was selected.
    held_out = results.select({"half": HELD_OUT, "algorithm": best, "is_random": True})
    return Results(experiment, best, {"half": HELD_OUT} if len(held_out) else {}, is_main_study)


def build_sections(results: Results) -> dict[str, Section]:
    """Return the sections of all studies that have data. Call this inside `style.style_context`."""
    return {name: section for name in STUDIES if (section := build_section(results, name))}


def build_section(results: Results, study: str) -> Section | None:
    """Return a study's section, or None if it has no data. Call it in `style_context`."""
    module, function = STUDIES[study].builder.split(":")
    build = getattr(import_module(f"harness.report.studies.{module}"), function)
    section: Section | None = build(results)
    return section

"""Runs the studies on a folder's runs."""

from importlib import import_module
from pathlib import Path

from harness.analysis.choosing import studies_of
from harness.analysis.derived import HELD_OUT
from harness.analysis.loading import loaded
from harness.jobs.subject import subject_among, variants_of
from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies.tuning import best_of
from harness.results.published import read_about
from harness.study_list import CORE, STUDIES

# These suites belong to the study, though they assign no block to a part of it.
_LIBRARY_SUITES = ("hard", "literature", "public")


def results_in(folder: Path, named: str | None) -> Results:
    """Read a folder's runs. `named` is the subject, if it is not to be the suite's."""
    experiment = loaded(folder)
    methods = experiment.methods
    about = read_about(folder)
    stored = about["subject"] if about["subject"] in methods else None
    studies = set(studies_of(experiment.runs))
    is_study = about["name"] in _LIBRARY_SUITES or not studies.isdisjoint([*CORE, "large"])
    results = Results(experiment, subject_among(methods, named or stored), {}, is_study)
    variants = variants_of(results.subject, methods)
    is_tuned = results.subject != named and (named or about["subject_variants"])
    if not (is_tuned and len(variants) > 1 and (chosen := best_of(results, variants))):
        return results
    # On the seeds that chose it, a tuned subject would look better than it is.
    held_out = results.chosen({"half": HELD_OUT, "algorithm": chosen, "is_random": True})
    return Results(experiment, chosen, {"half": HELD_OUT} if len(held_out) else {}, is_study)


def sections_of(results: Results) -> dict[str, Section]:
    """Return the sections by study, for those with something to say. Call it in `style.drawing`."""
    return {name: section for name in STUDIES if (section := section_of(results, name))}


def section_of(results: Results, study: str) -> Section | None:
    """Return a study's section, or None if it has nothing to say. Call it in `style.drawing`."""
    module, function = STUDIES[study].section.split(":")
    make = getattr(import_module(f"harness.report.studies.{module}"), function)
    section: Section | None = make(results)
    return section

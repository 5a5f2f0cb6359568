"""Writes tables/, figures/, findings.md and the pages beside a runs.csv."""

import re
from pathlib import Path

from harness.figures import style
from harness.figures.text import note_missing
from harness.report import pages
from harness.report.rendering import rendered_studies
from harness.report.studies.checks import alarm, census
from harness.results.published import read_about
from harness.spelling import counted
from harness.study_list import OUTPUTS
from harness.tables.latex import floats_of
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import note

_OUTPUTS = "|".join(name.replace("*", r"\w+") for name in OUTPUTS)
_OURS = re.compile(rf"({_OUTPUTS})(-\d)?\.(pdf|png|csv|md|tex)")


def write_report(
    folder: Path, look: style.Look, subject: str | None = None, workers: int = 1
) -> str:
    """Write the report, and return its opening for the terminal."""
    results, rendered = rendered_studies(folder, look, subject, workers)
    report = pages.Report(
        about=read_about(folder),
        subject=results.subject,
        alarm=alarm(results.all_draws),
        census=census(results.all_draws),
        has_rounding="drs" in results.methods.values(),
        studies=rendered,
    )
    files: dict[str, str | bytes] = {"findings.md": pages.findings(report), **pages.html(report)}
    for section, pictures in rendered:
        for picture in pictures:
            files[f"figures/{picture.name}.png"] = picture.png
            files[f"figures/{picture.name}.pdf"] = picture.pdf
        for table in section.tables:
            files[f"tables/{table.name}.csv"] = table.csv()
            files[f"tables/{table.name}.md"] = table.markdown()
            files[f"tables/{table.name}.tex"] = floats_of(table)
    for name, content in files.items():
        write_atomically(folder / name, content)
    _remove_outdated(folder, set(files))
    glyphs = "".join(picture.missing_glyphs for _, pictures in rendered for picture in pictures)
    note_missing("".join(dict.fromkeys(glyphs)))
    return pages.opening(report)


def _remove_outdated(folder: Path, written: set[str]) -> None:
    """Remove what an earlier report wrote and this one has not, since it shows other runs."""
    ours = [path for path in folder.glob("figures/*") if _OURS.fullmatch(path.name)]
    ours += [path for path in folder.glob("tables/*") if _OURS.fullmatch(path.name)]
    ours += folder.glob(pages.FURTHER)
    outdated = [path for path in ours if path.relative_to(folder).as_posix() not in written]
    for path in outdated:
        path.unlink()
    if outdated:
        names = ", ".join(sorted({path.stem for path in outdated}))
        note(f"removed {counted(len(outdated), 'file')} that this report no longer has: {names}")

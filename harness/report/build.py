"""Writing of tables/, figures/, findings.md and the HTML pages beside a runs.csv."""

import re
from pathlib import Path

from harness.figures import style
from harness.figures.text import warn_of_missing_glyphs
from harness.report import pages
from harness.report.rendering import render_studies
from harness.report.studies.checks import alert_text, run_counts_text
from harness.results.published import read_metadata
from harness.study_list import OUTPUTS
from harness.tables.latex import to_latex
from harness.value_text import counted
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import warn_input

_OUTPUT_NAMES = "|".join(name.replace("*", r"\w+") for name in OUTPUTS)
_REPORT_FILE = re.compile(rf"({_OUTPUT_NAMES})(-\d)?\.(pdf|png|csv|md|tex)")


def write_report(
    folder: Path, look: style.FigureStyle, subject: str | None = None, workers: int = 1
) -> str:
    """Write the report, and return its summary for the terminal."""
    results, rendered = render_studies(folder, look, subject, workers)
    report = pages.Report(
        about=read_metadata(folder),
        subject=results.subject,
        alert=alert_text(results.all_repetitions),
        run_counts=run_counts_text(results.all_repetitions),
        has_rounding="drs" in results.methods.values(),
        studies=rendered,
    )
    files: dict[str, str | bytes] = {
        "findings.md": pages.render_markdown(report),
        **pages.render_html(report),
    }
    for section, pictures in rendered:
        for picture in pictures:
            files[f"figures/{picture.name}.png"] = picture.png
            files[f"figures/{picture.name}.pdf"] = picture.pdf
        for table in section.tables:
            files[f"tables/{table.name}.csv"] = table.csv()
            files[f"tables/{table.name}.md"] = table.markdown()
            files[f"tables/{table.name}.tex"] = to_latex(table)
    for name, content in files.items():
        write_atomically(folder / name, content)
    _remove_outdated(folder, set(files))
    glyphs = "".join(picture.missing_glyphs for _, pictures in rendered for picture in pictures)
    warn_of_missing_glyphs("".join(dict.fromkeys(glyphs)))
    return pages.render_terminal_summary(report)


def _remove_outdated(folder: Path, written: set[str]) -> None:
    """Remove the files of an earlier report that were not rewritten, as they show other runs."""
    report_files = [path for path in folder.glob("figures/*") if _REPORT_FILE.fullmatch(path.name)]
    report_files += [path for path in folder.glob("tables/*") if _REPORT_FILE.fullmatch(path.name)]
    report_files += folder.glob(pages.SECOND_PAGE)
    outdated = [path for path in report_files if path.relative_to(folder).as_posix() not in written]
    for path in outdated:
        path.unlink()
    if outdated:
        names = ", ".join(sorted({path.stem for path in outdated}))
        warn_input(
            f"removed {counted(len(outdated), 'file')} that this report no longer has: {names}"
        )

"""Sphinx configuration for the manual, which `make docs` builds.

The pages are plain Markdown that links to files anywhere in the repository. The hooks below adapt
those links to the built site.
"""

import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from numpy.typing import ArrayLike
from pygments.lexers import TextLexer
from sphinx.util.typing import stringify_annotation

import stochmatroid
from stochmatroid.arrays import Floats, Indices

project = "stochmatroid"
release = stochmatroid.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
default_role = "code"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
maximum_signature_line_length = 80
python_use_unqualified_type_names = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"stochmatroid {release}"
html_show_copyright = False
html_copy_source = False
html_extra_path = ["../results/published"]
# Formulas are converted when the site is built, so it needs no network.
html_math_renderer = "mathml"

_DOCS = Path(__file__).resolve().parent
_PUBLISHED = _DOCS.parent / "results/published"
# Pages of the manual whose text is kept outside this folder.
_INCLUDED = {
    "index": _DOCS.parent / "README.md",
    "contributing": _DOCS.parent / "CONTRIBUTING.md",
    "tree-search": _DOCS.parent / "baselines/search/README.md",
}
_ALIASES = {"ArrayLike": ArrayLike, "NDArray[float]": Floats, "NDArray[int]": Indices}
_LINK = re.compile(r"(?<!!)\[([^\[\]]+)\]\(([^)#:\s]+)(#[^)\s]*)?\)")
_IMAGE = re.compile(r'(<img src="|!\[[^\]]*\]\()([^")]+)')


def _adapt_page(app: Any, name: str, source: list[str]) -> None:
    """Replace a placeholder page's first paragraph by the included file, and adapt all links."""
    folder = _DOCS
    if name in _INCLUDED:
        folder = _INCLUDED[name].parent
        app.env.note_dependency(str(_INCLUDED[name]))
        rest = source[0].partition("\n\n")[2]
        source[0] = f"{_INCLUDED[name].read_text(encoding='utf-8')}\n{rest}"
    text = _LINK.sub(lambda link: _adapt_link(link, folder), source[0])
    source[0] = _IMAGE.sub(lambda image: image[1] + os.path.relpath(folder / image[2], _DOCS), text)


def _adapt_link(link: re.Match[str], folder: Path) -> str:
    text, path, anchor = link.groups("")
    target = (folder / path).resolve()
    if target.is_relative_to(_PUBLISHED):
        return f'<a href="{_published_page(target).relative_to(_PUBLISHED)}">{text}</a>'
    pages = {file: _DOCS / f"{name}.md" for name, file in _INCLUDED.items()}
    return f"[{text}]({os.path.relpath(pages.get(target, target), _DOCS)}{anchor})"


def _published_page(file: Path) -> Path:
    """Return the HTML page that shows a published Markdown file, or else the file itself."""
    if file.name == "findings.md":
        return file.with_name("report.html")
    return file.parent.with_name("further-studies.html") if file.suffix == ".md" else file


def _shorten_signature(app: Any, *details: Any) -> tuple[str | None, ...]:
    """Restore numpy's aliases, which are expanded into long unions, in a signature."""
    parts = details[-2:]
    for name, alias in _ALIASES.items():
        expanded = stringify_annotation(alias, "smart")
        parts = tuple(part and part.replace(expanded, name) for part in parts)
    return parts


def _write_math(writer: Any, node: nodes.Element) -> None:
    mathml = tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block))
    # Without padding, the theme gives a displayed formula a scroll bar.
    writer.body.append(mathml.replace('display="block"', 'display="block" style="padding: 1em"'))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    """Register the hooks with Sphinx."""
    app.connect("source-read", _adapt_page)
    app.connect("autodoc-process-signature", _shorten_signature)
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.add_lexer("csv", TextLexer)

"""Figures as files. Publishers refuse Type 3 fonts, which matplotlib writes by default."""

import io
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

_EMBEDDED_FONTS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
# Without a date, the same data gives the same file.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class PaperFigure(Figure):
    """An ordinary figure that embeds its fonts, and that a notebook shows without pyplot."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    def savefig(self, fname: Any, **options: Any) -> None:
        # PdfPages writes its fonts when it is closed, and by the settings of that moment.
        with matplotlib.rc_context({} if isinstance(fname, PdfPages) else _EMBEDDED_FONTS):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", 150)


def rendered(figure: Figure, form: str, dpi: int = 300) -> bytes:
    """Return the content of a file for any figure, a user's own too."""
    content = io.BytesIO()
    with matplotlib.rc_context(_EMBEDDED_FONTS):
        figure.savefig(content, format=form, dpi=dpi, metadata=_METADATA.get(form))
    return content.getvalue()

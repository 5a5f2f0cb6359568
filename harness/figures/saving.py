"""Saving of figures. Publishers reject Type 3 fonts, which matplotlib writes by default."""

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
    """A figure that embeds its fonts when saved, and that a notebook shows without pyplot."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    def savefig(self, fname: Any, **options: Any) -> None:
        # PdfPages writes its fonts when it is closed, with the settings in force at that time.
        with matplotlib.rc_context({} if isinstance(fname, PdfPages) else _EMBEDDED_FONTS):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        return render_figure(self, "png", 150)


def render_figure(figure: Figure, file_format: str, dpi: int = 300) -> bytes:
    """Return the contents of an image file for any figure, including a user's own."""
    content = io.BytesIO()
    with matplotlib.rc_context(_EMBEDDED_FONTS):
        figure.savefig(content, format=file_format, dpi=dpi, metadata=_METADATA.get(file_format))
    return content.getvalue()

"""Checks on the appearance of a figure."""

import itertools

from matplotlib.text import Text


def overlapping_texts(figure):
    """Return the texts that extend beyond the figure, and the pairs of texts that overlap."""
    figure.draw_without_rendering()
    texts = [text for legend in figure.legends for text in legend.get_texts()]
    for axes in figure.axes:
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label]
        texts += axes.get_legend().get_texts() if axes.get_legend() else []
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
            texts += [tick.label1 for tick in ticks if low <= tick.get_loc() <= high]
            texts.append(axis.get_offset_text())
    shown = [text for text in texts if isinstance(text, Text) and text.get_visible()]
    boxes = [(text.get_text(), text.get_window_extent()) for text in shown if text.get_text()]
    page = figure.bbox.padded(1)
    outside = [name for name, box in boxes if not all(page.contains(*p) for p in box.corners())]
    pairs = itertools.combinations(boxes, 2)
    return outside + [(a, b) for (a, one), (b, other) in pairs if one.padded(-0.5).overlaps(other)]

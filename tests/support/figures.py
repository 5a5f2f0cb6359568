"""What a reader would see in a figure."""

import itertools

from matplotlib.text import Text


def overlapping_texts(figure):
    figure.draw_without_rendering()
    texts = [text for legend in figure.legends for text in legend.get_texts()]
    for axes in figure.axes:
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            texts += [t.label1 for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
    shown = [text for text in texts if isinstance(text, Text) and text.get_visible()]
    boxes = [(text.get_text(), text.get_window_extent()) for text in shown if text.get_text()]
    page = figure.bbox.padded(1)
    outside = [name for name, box in boxes if not all(page.contains(*p) for p in box.corners())]
    pairs = itertools.combinations(boxes, 2)
    return outside + [(a, b) for (a, one), (b, other) in pairs if one.padded(-0.5).overlaps(other)]

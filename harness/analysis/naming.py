"""What a figure or table calls things: the caller's `labels`, or else their own names."""

from collections.abc import Mapping
from typing import Any

from harness.analysis.keys import Key
from harness.analysis.values import Value
from harness.escaping import as_markup, joined
from harness.spelling import briefly, readings_of, spelling_of, spelt


class Naming:
    """Looks names up in `labels`. A key that fits nothing is no error, so one dict serves a paper.

    With `markup`, the texts in `labels` are mathtext or LaTeX. All other text stays text.
    """

    def __init__(self, labels: Mapping[Any, str], markup: bool = False) -> None:
        self._texts = {
            reading: as_markup(str(text)) if markup else str(text)
            for name, text in labels.items()
            for reading in readings_of(name)
        }

    def of(self, *names: Any, default: str | None = None) -> str:
        """Return the text for the first of these names that has one, or else the default."""
        if self._texts:
            for name in names:
                if spelling_of(name) in self._texts:
                    return self._texts[spelling_of(name)]
        return spelt(names[0]) if default is None else default

    def of_key(self, key: Key, default: str | None = None) -> str:
        return self.of(key.full_name, key.name, default=default or key.name)

    def of_value(self, value: Value, default: str) -> str:
        """Return a value's text. It is found by its name, or by what its axis or column says."""
        titles = filter(None, [value.title, value.title_with_optima])
        return self.of(value.name, *titles, value.heading, default=default)

    def of_group(self, key: Key, level: Any) -> str:
        """Return the title of a panel or a group of lines. A bare number would say too little."""
        if isinstance(level, str):
            return self.of(level)
        described = joined(self.of_key(key), " = ", spelt(level))
        titles = f"{key.name} = {spelt(level)}", f"{key.name} = {briefly(level)}"
        return self.of(*titles, level, default=described)

"""Display names in figures and tables, which the caller can override with `labels`."""

from collections.abc import Mapping
from typing import Any

from harness.analysis.keys import Key
from harness.analysis.values import Value
from harness.escaping import as_markup, joined
from harness.spelling import briefly, readings_of, spelling_of, spelt


class Naming:
    """A lookup of display names in `labels`.

    Keys that match nothing are ignored, so one dict can serve a whole paper. With `markup`, the
    values of `labels` are mathtext or LaTeX. All other text is escaped.
    """

    def __init__(self, labels: Mapping[Any, str], markup: bool = False) -> None:
        self._texts = {
            form: as_markup(str(text)) if markup else str(text)
            for name, text in labels.items()
            for form in readings_of(name)
        }

    def of(self, *names: Any, default: str | None = None) -> str:
        """Return the display name of the first of `names` that has one.

        Otherwise return `default`, or the first name itself if there is no default.
        """
        if self._texts:
            for name in names:
                if spelling_of(name) in self._texts:
                    return self._texts[spelling_of(name)]
        return spelt(names[0]) if default is None else default

    def of_key(self, key: Key, default: str | None = None) -> str:
        """Return the display name of a grouping variable."""
        return self.of(key.full_name, key.name, default=default or key.name)

    def of_value(self, value: Value, default: str) -> str:
        """Return the display name of a value, looked up by its name, axis title or heading."""
        titles = filter(None, [value.title, value.title_with_optima])
        return self.of(value.name, *titles, value.heading, default=default)

    def of_group(self, key: Key, level: Any) -> str:
        """Return the title of a panel or a group of rows. A number gets its variable's name."""
        if isinstance(level, str):
            return self.of(level)
        described = joined(self.of_key(key), " = ", spelt(level))
        titles = f"{key.name} = {spelt(level)}", f"{key.name} = {briefly(level)}"
        return self.of(*titles, level, default=described)

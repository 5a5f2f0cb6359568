"""Display names in figures and tables, which the caller can override with `labels`."""

from collections.abc import Mapping
from typing import Any

from harness.analysis.group_keys import Key
from harness.analysis.values import Value
from harness.escaping import as_markup, join_text
from harness.value_text import candidate_forms, canonical_form, format_short, format_value

# Alternative keys under which `labels` may rename a built-in heading, axis title or legend entry.
_ALIASES = {
    "Opt.": "optimal",
    "share optimal": "optimal",
    "share saved": "saved",
    "spread between draws": "spread",
    "Opt. now": "First-stage share",
    "share of its cost that the optimum pays now": "first-stage share of the optimal cost",
    "Now": "Bought",
    "share bought now": "fraction bought in the first stage",
    "Drawn": "Sampled",
    "ratio if all that was drawn were paid for": "ratio if all sampled elements were paid for",
    "Rel. in": "Relative in-sample cost",
    "relative cost in sample": "relative in-sample cost",
    "Rel. out": "Relative test cost",
    "Out": "Test cost",
    "SE": "Standard error",
    "rival": "baseline",
    "time / fastest": "time / fastest time",
    "share of instances": "fraction of instances",
    "some against a bound": "some ratios to a lower bound",
    "borrowed times are not drawn": "reused times are not shown",
    "an instance counts with the mean of its draws": "mean of the repetitions on each instance",
    "an instance counts with the best of its draws": "best of the repetitions on each instance",
}


class DisplayNames:
    """A lookup of display names in `labels`.

    Keys that match nothing are ignored, so one dict can serve a whole paper. With `markup`, the
    values of `labels` are mathtext or LaTeX. All other text is escaped.
    """

    def __init__(self, labels: Mapping[Any, str], markup: bool = False) -> None:
        aliased = {_ALIASES[name]: text for name, text in labels.items() if name in _ALIASES}
        self._texts = {
            form: as_markup(str(text)) if markup else str(text)
            for name, text in {**aliased, **labels}.items()
            for form in candidate_forms(name)
        }

    def of(self, *names: Any, default: str | None = None) -> str:
        """Return the display name of the first of `names` that has one.

        Otherwise return `default`, or the first name itself if there is no default.
        """
        if self._texts:
            for name in names:
                if canonical_form(name) in self._texts:
                    return self._texts[canonical_form(name)]
        return format_value(names[0]) if default is None else default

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
        described = join_text(self.of_key(key), " = ", format_value(level))
        titles = f"{key.name} = {format_value(level)}", f"{key.name} = {format_short(level)}"
        return self.of(*titles, level, default=described)

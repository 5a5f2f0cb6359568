"""The algorithm that a report is about."""

from collections.abc import Mapping

from stochmatroid.errors import unknown


def subject_among(methods: Mapping[str, str], chosen: str | None) -> str:
    """`methods` has each label's method. By default it is a user's own, else the paper's."""
    if chosen is None:
        own = [label for label, method in methods.items() if ":" in method or method == "command"]
        papers = [label for label, method in methods.items() if method == "greedy"]
        return [*own, *sorted(papers, key=lambda label: label != "greedy"), *methods][0]
    # A label with several variants stands for its first.
    found = [label for label in methods if label == chosen]
    found += [
        label
        for label, method in methods.items()
        if label.startswith(f"{chosen}(") or method == chosen
    ]
    if not found:
        raise unknown("subject", chosen, methods)
    return found[0]


def variants_of(label: str, methods: Mapping[str, str]) -> list[str]:
    """The labels that a list made of one entry, such as mine(alpha=0) and mine(alpha=1)."""
    stem, bracket, _ = label.partition("(")
    if not bracket or "=" not in label:
        return [label]
    return [
        other
        for other, method in methods.items()
        if method == methods[label] and other.startswith(f"{stem}(") and "=" in other
    ]

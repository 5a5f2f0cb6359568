"""Selection of the subject, which is the algorithm that a report is about."""

from collections.abc import Mapping

from stochmatroid.errors import unknown_name_error


def choose_subject(methods: Mapping[str, str], chosen: str | None) -> str:
    """Return the label of a report's subject.

    `methods` maps each label to its method. Unless a subject is `chosen`, it is the user's first
    algorithm, or else the paper's greedy.
    """
    if chosen is None:
        user_labels = [
            label for label, method in methods.items() if ":" in method or method == "command"
        ]
        greedy_labels = [label for label, method in methods.items() if method == "greedy"]
        return [
            *user_labels,
            *sorted(greedy_labels, key=lambda label: label != "greedy"),
            *methods,
        ][0]
    # A label with several variants selects the first of them.
    found = [label for label in methods if label == chosen]
    found += [
        label
        for label, method in methods.items()
        if label.startswith(f"{chosen}(") or method == chosen
    ]
    if not found:
        raise unknown_name_error("subject", chosen, methods)
    return found[0]


def variants_of(label: str, methods: Mapping[str, str]) -> list[str]:
    """Return the labels of all variants of an entry, such as mine(alpha=0) and mine(alpha=1).

    If the entry has no label, the variant with all default options is labelled by the method name.
    """
    stem, method = stem_of(label), methods[label]

    def is_variant(other: str) -> bool:
        return other == stem == method or (other.startswith(f"{stem}(") and "=" in other)

    if not is_variant(label):
        return [label]
    return [other for other in methods if methods[other] == method and is_variant(other)]


def stem_of(label: str) -> str:
    """Return a label without the variant's options in parentheses."""
    return label.partition("(")[0]

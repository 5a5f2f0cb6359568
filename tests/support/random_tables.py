"""Random wide and long tables with unusual headings, extra columns and known column roles."""

import csv
import io
import random
from dataclasses import dataclass

KNOWN_NODE_NAMES = [
    "from to",
    "Source Target",
    "u v",
    "bus0 bus1",
    "from_id to_id",
    "init_node term_node",
]
UNUSUAL_NODE_NAMES = [
    "a b",
    "plant town",
    "name neighbour",
    "i j",
    "von nach",
    "city_id next_id",
    "x y",
]
KNOWN_FIRST_STAGE_NAMES = ["now", "First stage", "c0"]
UNUSUAL_FIRST_STAGE_NAMES = ["today", "cost", "price", "build_cost", "upfront", "jetzt", "length"]
KNOWN_SCENARIO_NAMES = [
    "calm storm flood dry",
    "s1 s2 s3 s4",
    "2030 2040 2050 2060",
    "low high mid worst",
]
UNUSUAL_SCENARIO_NAMES = [
    "rail sea air truck",
    "cost_a cost_b cost_c cost_d",
    "A B C D",
    "t1 t2 t3 t4",
]
TOWNS = ["Ash", "Elm", "Fir", "Oak", "Yew", "New Pine", "Box", "Bay", "Fig", "Gum", "Ivy", "Haw"]
# Headings of columns that have no role, grouped by their contents.
EXTRAS = {
    "row numbers": ["id", "No", "index", "edge_id", "row", "Unnamed: 0", "#", "lfd"],
    "kept row numbers": ["__index_level_0__", "index", "id", "level_0", "row_nr"],
    "large numbers": ["osmid", "UID", "ref"],
    "codes": ["id", "name", "label", "code", "tag"],
    "words": ["highway", "owner", "note", "type"],
    "measures": ["length_km", "capacity", "voltage", "lanes", "from_lat", "distance"],
    "zeros": ["key", "circuit"],
    "totals": ["total", "Sum", "Grand Total", "both"],
}


@dataclass
class KnownTable:
    """A table's cells, together with the instance that a reader should produce."""

    header: list
    rows: list
    # The instance that the table represents.
    edges: list
    first_stage: list
    second_stage: list
    probabilities: list

    def text(self, title="", delimiter=","):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows([self.header, *self.rows])
        return title + text.getvalue()

    def matches(self, instance):
        """Return whether an instance has this table's edges, costs and probabilities."""
        labels = list(map(str, instance.matroid.node_labels))
        edges = [(labels[tail], labels[head]) for tail, head in instance.matroid.edges]
        return (
            edges == [(str(tail), str(head)) for tail, head in self.edges]
            and instance.first_stage.tolist() == self.first_stage
            and instance.second_stage.tolist() == self.second_stage
            and instance.probabilities.round(9).tolist() == self.probabilities
        )


def random_file(seed):
    """Return a random table, and its text with a random title and delimiter."""
    rng = random.Random(seed)
    table = _random_table(rng)
    title = rng.choice(["", "", "", "Road costs\n\n", "# made by hand\n"])
    return table, table.text(title, rng.choice(",,;\t"))


def _random_table(rng):
    edges = _random_edges(rng)
    k = rng.choice([1, 2, 2, 3, 4])
    digits = rng.choice([None, None, 2])
    first_stage, *second_stage = (
        [round(rng.uniform(1, 30), digits) for _ in edges] for _ in range(k + 1)
    )
    ends = rng.choice(rng.choice([KNOWN_NODE_NAMES, UNUSUAL_NODE_NAMES])).split()
    first_stage_name = rng.choice(rng.choice([KNOWN_FIRST_STAGE_NAMES, UNUSUAL_FIRST_STAGE_NAMES]))
    scenario_names = rng.choice(rng.choice([KNOWN_SCENARIO_NAMES, UNUSUAL_SCENARIO_NAMES])).split()[
        :k
    ]
    columns = dict(zip(ends, map(list, zip(*edges, strict=True)), strict=True)) | {
        first_stage_name: first_stage
    }
    stated = [[1.0], [0.7, 0.3], [0.5, 0.3, 0.2], [0.4, 0.3, 0.2, 0.1]][k - 1]
    probability_of = dict(zip(scenario_names, stated, strict=True)) if rng.random() < 0.4 else {}
    scenarios = dict(zip(scenario_names, second_stage, strict=True))
    extras = _random_extras(rng, len(edges), second_stage, taken={*columns, *scenarios})
    if first_stage_name == "length":
        # With a second measure, it would be impossible to identify the first-stage cost.
        extras = {name: extras[name] for name in extras if name not in EXTRAS["measures"]}
    if k > 1 and rng.random() < 0.3:
        header, rows = _long_table(rng, columns, scenarios, probability_of, extras)
    else:
        header, rows = _wide_table(rng, columns, scenarios, probability_of, extras)
    probabilities = stated if probability_of else [round(1 / k, 9)] * k
    return KnownTable(header, rows, edges, first_stage, second_stage, probabilities)


def _random_edges(rng):
    count = rng.choice([3, 4, 5, 7, 12, 12, 30])
    names = rng.choice([range(12), range(1, 13), range(101, 113), TOWNS, TOWNS])
    names = names[: count + rng.randint(0, 1)]
    tree = [(rng.randrange(node), node) for node in range(1, len(names))]
    others = [(a, b) for b in range(len(names)) for a in range(b) if (a, b) not in tree]
    pairs = tree + rng.sample(others, count - len(tree))
    if rng.random() < 0.2:
        pairs = rng.sample(tree + others, count)
    rng.shuffle(pairs)
    pairs = sorted(pairs) if rng.random() < 0.5 else pairs
    return [(names[tail], names[head]) for tail, head in pairs]


def _random_extras(rng, count, second_stage, taken):
    values = {
        "row numbers": list(range(first := rng.randrange(2), count + first)),
        "kept row numbers": sorted(rng.sample(range(count + 3), count)),
        "large numbers": rng.sample(range(10_000, 99_999), count),
        "codes": [f"L{number}" for number in range(count)],
        "words": rng.choices(["lane", "road", "track"], k=count),
        "measures": [round(rng.uniform(0.5, 9), 1) for _ in range(count)],
        "zeros": [0] * count,
        "totals": [round(sum(costs), 2) for costs in zip(*second_stage, strict=True)],
    }
    kinds = [kind for kind in EXTRAS if kind != "totals" or len(second_stage) > 1]
    chosen = rng.sample(kinds, rng.choice([0, 1, 1, 2, 3]))
    extras = {rng.choice(EXTRAS[kind]): values[kind] for kind in chosen}
    return {name: column for name, column in extras.items() if name not in taken}


def _with_extras(rng, header, extras):
    header = list(header)
    for name in extras:
        header.insert(rng.choice([0, len(header), rng.randint(0, len(header))]), name)
    return header


def _wide_table(rng, columns, scenarios, probability_of, extras):
    tail, head, first_stage_name = columns
    header = [tail, head, first_stage_name, *scenarios]
    # The columns can be reordered only if their names identify their roles.
    if first_stage_name in KNOWN_FIRST_STAGE_NAMES and rng.random() < 0.3:
        header = rng.choice(
            [[tail, head, *scenarios, first_stage_name], [first_stage_name, *scenarios, tail, head]]
        )
    header = _with_extras(rng, header, extras)
    everything = columns | scenarios | extras
    rows = list(map(list, zip(*map(everything.get, header), strict=True)))
    if probability_of:
        row = [probability_of.get(name, "") for name in header]
        row[header.index(tail)] = "probability"
        row = rng.choice([row, row, row, ["probability", *probability_of.values()]])
        rows.insert(rng.choice([0, len(rows)]), row)
    return header, rows


def _long_table(rng, columns, scenarios, probability_of, extras):
    tail, head, first_stage_name = columns
    by = rng.choice(["scenario", "scenario", "weather", "variable"])
    cost = rng.choice(["later", "value", "scenario_cost"])
    probability_name = rng.choice(["probability", "p", "weight"])
    is_melted = (
        first_stage_name in KNOWN_FIRST_STAGE_NAMES and not probability_of and rng.random() < 0.4
    )
    stages = {first_stage_name: columns[first_stage_name]} | scenarios if is_melted else scenarios
    extras = {name: extras[name] for name in extras if name not in EXTRAS["totals"]}
    records = [
        {name: values[edge] for name, values in (columns | extras).items()}
        | {by: stage, cost: costs[edge], probability_name: probability_of.get(stage), "edge": edge}
        for stage, costs in stages.items()
        for edge in range(len(costs))
    ]
    if rng.random() < 0.5:
        records.sort(key=lambda record: record["edge"])
    header = [
        tail,
        head,
        *[first_stage_name] * (not is_melted),
        by,
        *[probability_name] * bool(probability_of),
        cost,
    ]
    header = _with_extras(rng, header, extras)
    return header, [[record[name] for name in header] for record in records]

"""Tests of the CSV, JSON, STP and OR-Library readers, on valid and invalid files."""

import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from stochmatroid import (
    InputError,
    Instance,
    LinearMatroid,
    from_dataframe,
    from_networkx,
    greedy,
    read_instance,
    write_instance,
)
from stochmatroid.formats.json_instance import instance_to_json
from stochmatroid.notes import InputNote
from tests.support.strategies import random_case

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")

HEADER, PROBABILITY_ROW = "from,to,now,calm,storm\n", "probability,,,0.75,0.25\n"
EDGES = "Zürich,Bern,4.5,3,1200.5\nBern,Genève,5,2.25,9\nZürich,Genève,6,7,8\n"
CSV = HEADER + EDGES + PROBABILITY_ROW
STP = """33D32945 STP File
SECTION Comment
Name "tiny"
Edges are described below
END
SECTION Graph
Nodes 3
Edges 3
Scenarios 2
E 1 2 4.5
E 2 3 5
E 1 3 6
END
SECTION StochasticProbabilities
SP 0.75 0.25
END
SECTION StochasticWeights
SE 3 1200.5
SE 2.25 9
SE 7 8
END
SECTION StochasticTerminals
ST 1 1 1
END
EOF
"""
JSON = """{"format": "stochmatroid-instance", "version": 1,
"matroid": {"kind": "graphic", "nodes": 3, "edges": [[0, 1], [1, 2], [0, 2]]},
"first_stage": [4.5, 5, 6], "second_stage": [[3, 2.25, 7], [1200.5, 9, 8]],
"probabilities": [0.75, 0.25]}
"""
EUROPEAN = CSV.replace(",", ";").replace(".", ",")


def assert_is_the_triangle(instance):
    assert instance.matroid.edges.tolist() == [[0, 1], [1, 2], [0, 2]]
    assert instance.first_stage.tolist() == [4.5, 5, 6]
    assert instance.second_stage.tolist() == [[3, 2.25, 7], [1200.5, 9, 8]]
    assert instance.probabilities.tolist() == [0.75, 0.25]


@pytest.mark.parametrize(("name", "text"), [("a.csv", CSV), ("a.stp", STP), ("a.json", JSON)])
@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "  \n\n "),
        lambda text: text.upper(),
        lambda text: text.rstrip(),
    ],
)
def test_encoding_and_whitespace_do_not_change_the_instance(write, name, text, encode):
    assert_is_the_triangle(read_instance(write(name, encode(text))))
    assert_is_the_triangle(read_instance(write("unnamed.txt", encode(text))))


@pytest.mark.parametrize(
    "text",
    [
        EUROPEAN,
        EUROPEAN.replace("1200,5", "1.200,5"),
        EUROPEAN.replace("1200,5", "1\u00a0200,5 €"),
        EUROPEAN.replace(";", "\t"),
        "sep=;\n" + EUROPEAN,
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        CSV.replace("1200.5", '"1,200.5"'),
        CSV.replace("\n", ",,\n,,,,,,\n"),
        "Roads of 2026\n\n" + CSV,
        "Roads, north, draft, second try, final\n" + CSV,
        "Roads,,,,\n" + CSV.replace("from,to,now", "a,b,price"),
        "Roads, north, draft, second try, final\n" + CSV.replace("from,to,now", "a,b,price"),
        "# exported\n" + CSV + "# end\n",
        "# from the survey, checked, twice, by hand\n" + CSV + "# rows: a, b, c, d\n",
        HEADER + "Probabilities,,,75%,25 %\n" + EDGES,
        HEADER + "p,,,3/4,1/4\n" + EDGES,
        HEADER + ",,probability,0.75,0.25\n" + EDGES,
        HEADER + ",,,0.75,0.25\n" + EDGES,
        HEADER + "probability,0.75,0.25\n" + EDGES,
        HEADER + "probability,-,-,0.75,0.25\n" + EDGES,
        PROBABILITY_ROW + HEADER + EDGES,
        HEADER + EDGES + HEADER + PROBABILITY_ROW,
        CSV.replace("calm,storm", "2030,2040"),
        "".join(f"{n if n else ''},{line}\n" for n, line in enumerate(CSV.splitlines())),
    ],
)
def test_csv_dialects_give_the_same_instance(write, text):
    instance = read_instance(write("roads.csv", text))
    assert_is_the_triangle(instance)
    assert instance.labels_of([1]) == [("Bern", "Genève")]


def test_columns_are_found_by_name(write):
    instance = read_instance(write("a.csv", "id,calm,to,from,now,Remarks,storm\nA1,2.5,b,a,1,ok,3"))
    assert (instance.first_stage[0], instance.second_stage.tolist()) == (1, [[2.5], [3]])
    assert instance.labels_of([0]) == ["A1"]
    with pytest.raises(InputError, match="--ignore lfd"):
        read_instance(write("a.csv", "lfd,from,to,now,calm\n1,a,b,5,6\n2,b,c,5,4"))


def test_node_names_may_resemble_keywords_or_comments(write):
    text = HEADER + 'p,probability,1,2,3\n#1,NA,1,2,3\n"a,b",007,1,2,3\nprobability,x,1,2,3\n'
    labels = read_instance(write("a.csv", text)).labels_of(range(4))
    assert labels == [("p", "probability"), ("#1", "NA"), ("a,b", "007"), ("probability", "x")]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", CSV.replace("2.25", ""), "a.csv, line 3: calm cost is empty"),
        ("a.csv", CSV.replace("4.5", ""), "line 2: now cost is empty"),
        ("a.csv", CSV.replace(",7,8", ",7"), "line 4: storm cost is empty"),
        (
            "a.csv",
            "\n\n" + CSV.replace(",9", ",-3"),
            "line 5: storm cost is -3; costs must be non-",
        ),
        ("a.csv", CSV.replace(",9", ",NaN"), "line 3: storm cost is NaN; costs must be finite"),
        ("a.csv", CSV.replace(",9", ",n/a"), "line 3: storm cost is 'n/a'"),
        ("a.csv", CSV.replace(",9", ",9%"), "line 3: storm cost is '9%'"),
        ("a.csv", CSV.replace("2.25", "2,25"), "line 3: a value is in a column without"),
        ("a.csv", CSV.replace("Bern,Genève", "Bern,"), "line 3: to is empty"),
        ("a.csv", HEADER + 'a,b,"1,234",2,3\n', "line 2: now cost is 1,234"),
        ("a.csv", "from;to;now;calm\na;b;1.234;2\n", "--decimal"),
        ("a.csv", EDGES, "line 1: the header is missing"),
        ("a.csv", HEADER, "no edges"),
        ("a.csv", CSV + PROBABILITY_ROW, "line 6: this is a second row of probabilities"),
        ("a.csv", CSV.replace("0.75", "0.6"), "sum to 0.85"),
        ("a.csv", "from,to,now\na,b,1\n", "at least one scenario"),
        ("a.csv", "to,now,calm,storm\na,1,2,3\n", "expected two node columns"),
        ("a.csv", "", "empty"),
        ("a.csv", b"PK\x03\x04rest", "workbook"),
        ("a.json", JSON[:-5], "line 4: not valid JSON"),
        ("a.json", JSON.replace('"version": 1', '"version": 2'), "version 2 is not supported"),
        ("a.json", JSON.replace("probabilities", "probabilites"), "did you mean 'probabilities'"),
        ("a.json", JSON.replace('"nodes": 3', '"nodes": 1000000000000'), "too many"),
        ("a.json", JSON.replace("graphic", "grafic"), "did you mean 'graphic'"),
        ("a.json", JSON.replace('"version"', '"first_stage"'), "appears twice"),
        ("a.json", JSON.replace("4.5", "null"), "first_stage[0] is NaN"),
        ("a.json", "[1, 2]", "not an instance"),
        ("a.stp", STP.replace("Nodes 3", "Nodes 1000000000000"), "nodes are too many"),
        ("a.stp", STP.replace("E 1 3 6", "E 1 4 6"), "line 12: node 4 does not exist"),
        ("a.stp", STP.replace("SE 7 8\n", ""), "3 edges, but there are 2 SE lines"),
        ("a.stp", STP.replace("SE 7 8", "SE 7"), "line 20: there are 1 costs for 2 scenarios"),
        ("a.txt", "2 2\n1 1\n1 1\n", "the file ends"),
        ("a.txt", "1 2\n1 1\n1 3\n", "line 3: a column of row 1 is 3"),
        ("a.txt", "1 2\n1 1\n0\n", "item 1 is in no set"),
        ("a.txt", "1000000000000 2\n1 1\n", "too many"),
    ],
)
def test_errors_name_the_location_and_the_cause(write, name, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_instance(write(name, text))


def test_options_resolve_ambiguous_input(write):
    path = write("a.csv", "from;to;now;calm;storm\nКиїв;Львів;1.234;2;3\n".encode("cp1251"))
    instance = read_instance(
        path, decimal=",", encoding="cp1251", probabilities="70%,30%", first_stage_scale=2
    )
    assert instance.labels_of([0]) == [("Київ", "Львів")]
    assert (instance.first_stage[0], instance.probabilities.tolist()) == (2468, [0.7, 0.3])


def test_assumptions_produce_warnings(write):
    with pytest.warns(InputNote, match="every node is a terminal"):
        read_instance(write("a.stp", STP))
    with pytest.warns(InputNote, match="'Bern' and 'bern' were read as two nodes"):
        read_instance(write("a.csv", CSV.replace("Bern,Genève", "bern,Genève")))
    with pytest.warns(InputNote, match="equally likely"):
        read_instance(write("a.csv", HEADER + EDGES))


def test_percentages_and_decimal_commas_in_json_and_stp(write):
    assert_is_the_triangle(read_instance(write("a.json", JSON.replace("0.75", '"75%"'))))
    assert_is_the_triangle(
        read_instance(write("a.stp", STP.replace("0.75", "75%").replace(".", ",")))
    )


def test_set_cover_file_may_have_arbitrary_line_breaks(write):
    instance = read_instance(write("cover.txt", "A title\n2 3 5\n1 1 2 1\n2 2 1 3"))
    assert greedy(instance).cost == 2
    assert instance.labels_of(greedy(instance).first_stage) == [
        ("root", "set 2"),
        ("root", "set 3"),
    ]


@pytest.mark.parametrize("kind", ["graphic", "gf5", "rational", "partition", "uniform"])
def test_json_round_trip(tmp_path, kind):
    instance, _ = random_case(kind, 5)
    write_instance(instance, tmp_path / "a.json")
    assert instance_to_json(read_instance(tmp_path / "a.json")) == instance_to_json(instance)
    assert greedy(read_instance(tmp_path / "a.json")) == greedy(instance)


def test_json_keeps_fractions_and_labels(tmp_path):
    instance = Instance(LinearMatroid([["1/3", 10**30]]), [1, 2], [[3, 4]], labels=["é", ("a", 1)])
    write_instance(instance, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["matroid"]["matrix"] == [["1/3", 10**30]]
    assert read_instance(tmp_path / "a.json").labels == ("é", ("a", 1))


def test_dataframe_and_networkx(write):
    frame = pd.read_csv(write("a.csv", CSV))
    assert_is_the_triangle(from_dataframe(frame))
    frame = frame[:3].assign(**{"from": [10, 20, 10], "to": [20, 30, 30]})
    assert from_dataframe(frame, [0.75, 0.25]).labels_of([2]) == [(10, 30)]
    graph = nx.from_pandas_edgelist(frame, "from", "to", True)
    instance = from_networkx(graph, "now", ["calm", "storm"], [0.75, 0.25])
    assert dict(zip(instance.labels_of(range(3)), instance.first_stage, strict=True))[20, 30] == 5
    with pytest.raises(InputError, match="has no attribute 'flood'"):
        from_networkx(graph, "now", ["flood"])
    with pytest.raises(InputError, match="row 1: calm cost is empty"):
        from_dataframe(frame.assign(calm=[1, np.nan, 2]))


def test_a_decimal_comma_before_an_exponent(write):
    assert read_instance(write("a.csv", "u;v;now;s\na;b;1,234E+05;2")).first_stage[0] == 123400

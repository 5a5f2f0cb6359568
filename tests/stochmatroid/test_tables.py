"""Tests of the table reader on wide and long tables, from CSV files, workbooks and DataFrames."""

import csv
import io
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import milp
from stochmatroid import InputError, LinearMatroid, from_dataframe, from_networkx, read_instance
from stochmatroid.formats.json_instance import instance_to_json
from stochmatroid.formats.tables import delimited
from stochmatroid.notes import InputNote
from tests.support.known import DATA

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")

INPUTS = DATA / "inputs"
ROADS = pd.DataFrame(
    {
        "from": [1, 1, 2, 2, 3],
        "to": [2, 3, 3, 4, 4],
        "now": [4, 6, 5, 9, 7],
        "calm": [3, 5, 2, 4, 6],
        "storm": [12, 15, 9, 8, 20],
    }
)
EXTRA = {
    "row": [1, 2, 3, 4, 5],
    "code": ["L1", "L2", "L3", "L4", "L5"],
    "kind": ["lane", "road", "lane", "lane", "road"],
    "real": [1.2, 0.8, 2.1, 1.7, 0.9],
    "zero": [0] * 5,
    "tail": ["Ash", "Ash", "Birch", "Birch", "Cedar"],
    "head": ["Birch", "Cedar", "Cedar", "Dale", "Dale"],
}
LONG = ROADS.melt(["from", "to", "now"], var_name="scenario", value_name="cost")


def frame_from_layout(layout):
    """Build a DataFrame from a layout, in which each word is `column` or `heading=column`.

    The columns are taken from ROADS and EXTRA.
    """
    words = [word.partition("=") for word in layout.split()]
    return pd.DataFrame({name: {**ROADS, **EXTRA}[source or name] for name, _, source in words})


def assert_is_roads(instance, probabilities=(0.5, 0.5)):
    assert instance.matroid.edges.tolist() == [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]]
    assert instance.first_stage.tolist() == ROADS["now"].tolist()
    assert instance.second_stage.tolist() == [ROADS["calm"].tolist(), ROADS["storm"].tolist()]
    assert instance.probabilities.tolist() == list(probabilities)


@pytest.fixture(params=["csv", "xlsx", "frame"])
def read(request, tmp_path):
    def read_frame(frame, **options):
        if request.param == "frame":
            return from_dataframe(frame, **options)
        path = tmp_path / f"roads.{request.param}"
        (frame.to_csv if request.param == "csv" else frame.to_excel)(path, index=False)
        return read_instance(path, **options)

    return read_frame


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader((INPUTS / "expected.csv").read_text().splitlines())),
    ids=lambda r: r["file"],
)
def test_each_input_file_has_its_known_optimum(row):
    assert milp(read_instance(INPUTS / row["file"])).cost == pytest.approx(float(row["optimum"]))


@pytest.mark.parametrize(
    "layout",
    [
        "a=from b=to price=now x=calm y=storm",
        "from to length=now calm storm",
        "from to now ref=calm no=storm",
        "from to now calm storm line_no=row circuit=zero",
        "calm storm now a=tail b=head",
        "from to level0=now level1=calm level2=storm",
        "calm from now storm to",
        "from to calm now storm",
        "a=tail b=head calm now storm",
        "name=tail neighbour=head now calm storm",
        "branch_id=row fbus=from tbus=to now calm storm",
        "init_node=from term_node=to capacity=real now calm storm",
        "link_id=row to_node_id=to from_node_id=from cost_now=now calm storm",
        "u=from v=to key=zero osmid=row highway=kind now calm storm length=real",
        "X=row a=tail b=head price=now calm storm",
        "tag=code a=tail b=head now calm storm",
        "tag=code a=from b=to now calm storm",
        "id=row a=from b=to price=now calm storm",
        "from to now calm id=row name=code storm",
        "from_id=from from_name=tail to_id=to to_name=head now calm storm",
        "from to from_lat=real to_lat=real now calm storm total=real",
    ],
)
def test_every_layout_of_a_table_gives_the_same_instance(read, layout):
    assert_is_roads(read(frame_from_layout(layout)))


@pytest.mark.parametrize(
    ("layout", "flag", "options"),
    [
        ("lfd=row a=from b=to price=now calm storm", "--nodes", {"nodes": "a,b", "ignore": "lfd"}),
        ("from to r=real now calm storm", "--ignore", {"ignore": ["r"]}),
        ("from to now s1=calm s2=storm zone=row", "--ignore", {"ignore": "zone"}),
        ("from to now calm storm x=real y=real", "--ignore", {"ignore": "x,y"}),
        ("from to calm storm build_cost=now", "--first-stage", {"first_stage": "build_cost"}),
        ("from to now calm storm weight=real", "--scenarios", {"scenarios": "calm, storm"}),
        ("from to km=real cost=now calm storm", "--first-stage", {"first_stage": "cost"}),
        ("from to r=real today=now calm storm", "--first-stage", {"ignore": "r"}),
    ],
)
def test_ambiguous_table_is_rejected_until_options_resolve_it(read, layout, flag, options):
    with pytest.raises(InputError, match=flag):
        read(frame_from_layout(layout))
    assert_is_roads(read(frame_from_layout(layout), **options))


def test_column_roles_are_logged(read, caplog):
    read(frame_from_layout("id=code from to km=real now calm storm"))
    interpretation = (
        "nodes: from, to; first stage: now; scenarios: calm, storm; labels: id; skipped: km"
    )
    assert interpretation in caplog.text
    with pytest.raises(InputError, match="--scenarios: unknown column 'strom'; did you mean"):
        read(ROADS, scenarios=["calm", "strom"])


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.sort_values(["from", "to"], kind="stable"),
        LONG.rename(columns={"scenario": "weather"}),
        LONG.replace({"calm": 2030, "storm": 2040}).rename(columns={"scenario": "period"}),
        LONG.replace({"calm": 1, "storm": 2}).rename(columns={"scenario": "s"}),
        LONG.assign(id=range(10)),
        LONG.assign(id=EXTRA["code"] * 2)[["scenario", "id", "from", "to", "cost", "now"]],
        ROADS.melt(["from", "to"]),
        ROADS.melt(["from", "to"], var_name="name"),
        ROADS.melt(["from", "to"], var_name="scenario"),
    ],
)
def test_a_long_table_gives_the_same_instance_as_a_wide_one(read, frame):
    assert_is_roads(read(frame))


@pytest.mark.parametrize("heading", ["probability", "p", "weight"])
@pytest.mark.parametrize("by", ["scenario", "weather"])
def test_long_tables_with_probabilities(read, heading, by):
    frame = LONG.assign(**{heading: [0.75] * 5 + [0.25] * 5}).rename(columns={"scenario": by})
    assert_is_roads(read(frame), (0.75, 0.25))
    frame.loc[3, heading] = 0.7
    with pytest.raises(InputError, match=r"probability of calm is 0\.7"):
        read(frame)


@pytest.mark.parametrize("by", ["scenario", "weather"])
def test_long_tables_with_missing_rows_or_parallel_edges(read, by):
    frame = LONG.rename(columns={"scenario": by})
    with pytest.raises(InputError, match="the edge 3 - 4 has no row for storm"):
        read(frame[:-1])
    doubled = read(pd.concat([frame, frame[::5].assign(cost=[1, 2])]))
    assert doubled.second_stage[:, [0, 5]].tolist() == [[3, 1], [12, 2]]


def test_parallel_edges_are_not_mistaken_for_a_long_table(read):
    twice = pd.concat([ROADS.assign(key=0), ROADS.assign(key=1)])
    assert read(twice).second_stage.shape == (2, 10)


@pytest.mark.parametrize(
    "last",
    ["Total,,31,20,64", ",Sum,31,20,64", "9,16,31,20,64", "Total,Total,31,20,64", "Mean,,6,4,13"],
)
def test_row_of_totals_is_skipped(write, last):
    assert_is_roads(read_instance(write("a.csv", ROADS.to_csv(index=False) + last)))


def test_ambiguous_totals_and_totals_in_a_dataframe(write):
    with pytest.raises(InputError, match="line 7: this looks like a row of totals"):
        read_instance(write("a.csv", ROADS.to_csv(index=False) + "all,roads,31,20,64"))
    assert read_instance(write("a.csv", ROADS.to_csv(index=False) + "1,4,31,20,64")).elements == 6
    named = frame_from_layout("from=tail to=head now calm storm")
    named.loc["Total"] = named.sum()
    assert_is_roads(from_dataframe(named))


@pytest.mark.parametrize(
    "frame",
    [
        ROADS.set_index(["from", "to"]),
        ROADS.set_index("from"),
        ROADS.set_index(["from", "to"]).rename_axis([None, None]),
        ROADS.set_index(["from", "to"]).rename_axis(["plant", "town"]),
        LONG.set_index(["from", "to", "scenario"]),
        ROADS.astype({"from": str, "to": float}),
    ],
)
def test_a_dataframe_gives_the_same_instance_as_its_file(frame):
    assert_is_roads(from_dataframe(frame))


def test_files_from_r(write):
    rows = "".join(f'"{n}" {" ".join(map(str, row))}\n' for n, row in enumerate(ROADS.values, 1))
    text = '"from" "to" "now" "calm" "storm"\n' + rows
    instance = read_instance(write("a.txt", text + '"6" "probability" NA NA 0.75 0.25'))
    assert_is_roads(instance, (0.75, 0.25))
    with pytest.raises(InputError, match=r"line 3: calm cost is 'NA'.*inf"):
        read_instance(write("a.txt", text.replace("6 5", "6 NA")))
    with pytest.raises(InputError, match="line 3: to is NA"):
        read_instance(write("a.txt", text.replace("3 6 5", "NA 6 5")))
    assert read_instance(write("a.csv", "u,v,now,s\n1e+05,2,1,1\n100000,3,1,1")).matroid.nodes == 3


def test_probabilities_are_rescaled_only_within_rounding_error():
    wide = pd.DataFrame([[0, 1, *range(8)]], columns=["u", "v", "now", *"abcdefg"])
    assert from_dataframe(wide, ["14%"] * 7).probabilities == pytest.approx([1 / 7] * 7)
    with pytest.raises(InputError, match=r"sum to 0\.9"):
        from_dataframe(ROADS, [0.5, 0.4])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.MultiGraph])
@pytest.mark.parametrize("suffix", [None, "gml", "graphml"])
def test_every_arc_is_kept(tmp_path, kind, suffix):
    graph = kind()
    graph.add_edge("a", "b", now=5, calm=9, storm=np.inf, length=3)
    graph.add_edge("b", "a", now=8, calm=1e-5, storm=2, length=3)
    if suffix:
        getattr(nx, f"write_{suffix}")(graph, tmp_path / f"a.{suffix}")
    instance = read_instance(tmp_path / f"a.{suffix}") if suffix else from_networkx(graph)
    assert instance.first_stage.tolist() == [5, 8]
    assert instance.second_stage.tolist() == [[9, 1e-5], [np.inf, 2]]
    assert instance.matroid.node_labels == ("a", "b")


def test_a_workbook_with_several_tables(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        ROADS.assign(now=1.125).to_excel(book, sheet_name="draft")
        ROADS.to_excel(book, sheet_name="final", startrow=2, startcol=1)
    with pytest.raises(InputError, match=r"draft, final.*--sheet"):
        read_instance(tmp_path / "a.xlsx")
    assert_is_roads(read_instance(tmp_path / "a.xlsx", sheet="final"))
    assert read_instance(tmp_path / "a.xlsx", sheet="draft", decimal=",").first_stage[0] == 1.125


def test_the_vienna_layout(write):
    links = "".join(
        f"{n}\t" + "\t".join(map(str, row)) + "\n" for n, row in enumerate(ROADS.values)
    )
    text = f"general\n# k, root\n2 1\nprobabilities\n0.75\t0.25\nnode\n1 0 0 1 1\nlink\n{links}"
    for name in ("a.sstp", "a.stp", "a.txt"):
        assert_is_roads(read_instance(write(name, text)), (0.75, 0.25))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\n", "deterministic Steiner tree file"),
        ("3 2\n1 2 1 2\n2 2 2 3\n", "column-wise"),
        ("from,to,now,calm\na,b,-1,2\n", "Adding the same constant to every cost"),
        ("from,to,now,calm\na,b,1,\n", "inf if it is unavailable"),
        ("L1,a,b,4,3,12\nL2,b,c,4,3,12\n", "the header is missing"),
        (
            "from,to,now,calm\n1,2,4,3,12\n2,3,6,5,15\n3,1,5,2,9\n",
            "line 2: a value is in a column without",
        ),
        ("from,to,now,calm,storm\na,b,inf,1,inf\n", "scenario 'storm' is infeasible"),
    ],
)
def test_unusable_input_is_rejected_with_its_cause(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_instance(write("a.txt", text))


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_computed_floats_over_the_rationals_produce_a_warning(kind):
    with pytest.warns(InputNote, match="treated as exact"):
        LinearMatroid(np.array([[1, 9], [3, 27]], kind) * kind(0.1))


def json_or_error(path):
    """Return a file's instance as JSON, or the error message if the file is rejected."""
    try:
        return instance_to_json(read_instance(path))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@given(seed=st.integers(0, 2**32))
def test_bulk_reading_equals_reading_row_by_row(tmp_path_factory, separator, seed):
    rng = np.random.default_rng(seed)
    forms = rng.choice(["{!r}", "{:.18e}", "{:.2f}", "{:.3f}", "{:.0f}", "{:.25f}", "{:G}"], 2)
    mark = rng.choice([".", ","])
    rows = [["from", "to", "now", "calm", "storm", "note"]]
    for _ in range(150):
        values = (rng.random(3) * 10.0 ** rng.integers(-8, 22, 3)).tolist()
        costs = [rng.choice(forms).format(value).replace(".", mark) for value in values]
        rows.append([*rng.choice(["1", "2", "2.0", "Zürich", "a b", "#4"], 2), *costs, "ok"])
    unusual_cells = [
        "",
        "inf",
        "-1",
        "1,234",
        "1.234",
        "1,5",
        "1.5",
        "€5",
        'a"b',
        "x\ny",
        "1e",
        ".",
    ]
    unusual_cells += ["True", "nan", "1_0", "0x1", "1e200", "9" * 30]
    for _ in range(rng.integers(3)):
        rows[rng.integers(1, 151)][rng.integers(6)] = rng.choice(unusual_cells)
    rows.insert(rng.integers(1, 151), ["probability", "-", "-", "75%", "25%"])
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=int(rng.integers(2))).writerows(rows)
    path = tmp_path_factory.mktemp("bulk") / "a.csv"
    path.write_text(text.getvalue())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_MIN_BULK_CHARACTERS", 0)
        patch.setattr("stochmatroid.formats.tables.bulk._LINES_PER_CHUNK", 12)
        in_bulk = json_or_error(path)
        patch.setattr(delimited, "_MIN_BULK_CHARACTERS", 10**9)
        assert in_bulk == json_or_error(path)


def test_a_large_table_is_read_exactly(read, monkeypatch):
    monkeypatch.setattr(delimited, "_MIN_BULK_CHARACTERS", 0)
    rng = np.random.default_rng(0)
    costs = rng.random((3, 1500)) * 10.0 ** rng.integers(-30, 30, (3, 1500))
    costs = np.array([[float(f"{cost:.15g}") for cost in row] for row in costs])
    frame = pd.DataFrame({"u": range(1500), "v": 0, "now": costs[0], "a": costs[1], "b": costs[2]})
    instance = read(frame)
    assert (np.vstack([instance.first_stage, instance.second_stage]) == costs).all()
    frame.loc[900, "a"] = -1
    with pytest.raises(InputError, match=r"(row 900|(line|row) 902): a cost is -1"):
        read(frame)

"""Tests that every edge, row, cell and entry of a file is used, or named in a warning or error."""

import bz2
import csv
import gzip
import io
import lzma
import re
import tracemalloc
import unicodedata
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

from baselines import branch_bound
from stochmatroid import InputError, from_dataframe, from_networkx, limits, read_instance
from stochmatroid.formats.files import parse_instance
from stochmatroid.formats.structures import parse_matrix_market, parse_structure
from tests.support.commands import cli
from tests.support.known import DATA, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
FOLDER = DATA / "from-other-tools"
ROADS = (ROOT / "examples/roads.csv").read_bytes()
HEADER = ["from", "to", "now", "calm", "gale"]
seeds = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.mark.parametrize(
    "case",
    list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())),
    ids=lambda case: case["file"],
)
def test_a_file_from_another_tool_gives_its_known_value_or_is_rejected(case, tmp_path):
    request = ["generate", FOLDER / case["file"], "--out", tmp_path / "read.json"]
    request += ["--costs", "uniform"] if case["used_as"] == "structure" else []
    request += ["--sheet", "Links"] if case["file"] == "two_sheets.xlsx" else []
    if not case["check"] or case["file"] in (
        "gephi_value.gml",
        "two_graphs.graphml",
        "sndlib_native.txt",
    ):
        messages = cli(*request, code=2).stderr.replace(str(FOLDER / case["file"]), "")
        assert re.search(case["refusal_may_name"], messages)
    elif case["check"] == "note":
        assert case["value"] in cli(*request).stderr
    else:
        cli(*request)
        instance = read_instance(tmp_path / "read.json")
        found = (
            branch_bound(instance).cost
            if case["check"] == "optimum"
            else getattr(instance, case["check"])
        )
        assert found == pytest.approx(float(case["value"]))


def random_rows(rng):
    """Return edge rows with parallel edges and loops.

    All costs are distinct, so a lost or misplaced value is always detected.
    """
    count = int(rng.integers(2, 9))
    ends = rng.choice(["Ash", "Birch", "Cedar", "Dale"], (count, 2)).tolist()
    costs = (rng.permutation(900)[: 3 * count].reshape(count, 3) + 100) * 10.0 ** rng.integers(
        -2, 3
    )
    return [
        pair + row_costs
        for pair, row_costs in zip(sorted(ends), costs.round(2).tolist(), strict=True)
    ]


def rows_of(instance):
    """Return an instance's edges and costs as sorted rows."""
    ends = [instance.matroid._label(edge) for edge in range(instance.elements)]
    second_stage = dict(zip(instance.scenario_names, instance.second_stage.tolist(), strict=True))
    columns = zip(
        ends, instance.first_stage.tolist(), second_stage["calm"], second_stage["gale"], strict=True
    )
    return sorted_rows([*pair, *costs] for pair, *costs in columns)


def sorted_rows(rows):
    return sorted([*sorted(row[:2]), *row[2:]] for row in rows)


def random_notation(value, rng):
    """Format a number in a randomly chosen notation."""
    return rng.choice(
        [repr(value), f"{value:.6e}", f"{value:.6E}", f"{round(100 * value)}e-02", f"+{value}"]
    )


@given(rng=seeds)
def test_graphml_keeps_every_edge_at_any_nesting_depth(rng):
    rows, scope = random_rows(rng), rng.choice(["", 'for="all"', 'for="edge"'])
    default = rows[0][4]
    keys = "".join(
        f'<key id="{name}" for="edge" attr.name="{name}" attr.type="double"/>'
        for name in ("now", "calm", "key")
    )
    keys += f'<key id="gale" {scope} attr.name="gale" attr.type="int">'
    keys += f"<default>{default}</default></key>"
    depths = ["", "", ""]
    for row in rows:
        values = dict(zip(HEADER[2:], row[2:], strict=True)) | {"key": 0}
        data = "".join(
            f'<data key="{k}">{random_notation(v, rng)}</data>'
            for k, v in values.items()
            if v != default
        )
        depths[rng.integers(3)] += (
            f'<edge id="same" source="{row[0]}" target="{row[1]}">{data}</edge>'
        )
    nested = '{}<node id="g"><graph>{}<node id="h"><graph>{}</graph></node></graph></node>'.format(
        *depths
    )
    space = rng.choice(["", ' xmlns="http://graphml.graphdrawing.org/xmlns"'])
    kind = rng.choice(["directed", "undirected"])
    text = f'<graphml{space}>{keys}<graph edgedefault="{kind}">{nested}</graph></graphml>'
    assert rows_of(parse_instance(text.encode(), "a.graphml")) == sorted_rows(rows)


@given(rng=seeds)
def test_gml_keeps_every_edge_and_digit(rng):
    rows, gap = random_rows(rng), rng.choice([" ", "\n", " # edge [\n"])
    names = sorted({end for row in rows for end in row[:2]})
    parts = [f'node [ id {number} label "{name}" ]' for number, name in enumerate(names)]
    for row in rows:
        costs = gap.join(
            f"{k} {random_notation(v, rng)}" for k, v in zip(HEADER[2:], row[2:], strict=True)
        )
        parts.append(
            f"edge [source {names.index(row[0])} target {names.index(row[1])} key 0 {costs}]"
        )
    text = f"graph [ directed {rng.integers(2)} {gap.join(rng.permutation(parts))} ]"
    assert rows_of(parse_instance(text.encode(), "a.gml")) == sorted_rows(rows)
    with pytest.raises(InputError, match="2 graphs"):
        parse_instance(f"{text} {text}".encode(), "a.gml")


@pytest.mark.parametrize("format", ["graphml", "gml"])
@given(rng=seeds)
def test_elements_are_numbered_as_networkx_numbers_them(format, rng):
    graph = nx.MultiDiGraph() if rng.integers(2) else nx.MultiGraph()
    for row in rng.permutation(np.array(random_rows(rng), object)):
        graph.add_edge(*row[:2], **dict(zip(HEADER[2:], row[2:], strict=True)))
    text = "\n".join(getattr(nx, f"generate_{format}")(graph))
    expected = getattr(nx, f"parse_{format}")(text)
    instance = parse_instance(text.encode(), f"a.{format}")
    assert instance.first_stage.tolist() == [now for *_, now in expected.edges(data="now")]


@pytest.mark.parametrize("name", ["SUID", "value", "bearing", "weight", "EdgeBetweenness", "grade"])
def test_an_editor_attribute_is_not_read_as_a_scenario(name):
    graph = nx.MultiGraph()
    graph.add_edges_from([(0, 1, {"now": 1, "storm": 2, name: 7})] * 2)
    try:
        assert from_networkx(graph).scenario_names == ("storm",)
    except InputError as error:
        assert name in str(error) and "--ignore" in str(error)


def workbook(rows, change=lambda sheet: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content)
    return content.getvalue()


@given(rng=seeds)
def test_a_workbook_keeps_merged_and_hidden_cells(rng):
    rows = random_rows(rng)
    hidden = int(rng.integers(len(rows))) + 2

    def change(sheet):
        sheet.row_dimensions[hidden].hidden = sheet.column_dimensions["D"].hidden = True
        for name in {row[0] for row in rows}:
            merged = [number for number, row in enumerate(rows, 2) if row[0] == name]
            sheet.merge_cells(f"A{merged[0]}:A{merged[-1]}")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = parse_instance(workbook([HEADER, *rows], change), "a.xlsx")
    assert rows_of(instance) == sorted_rows(rows)
    messages = " ".join(str(warning.message) for warning in caught)
    assert re.search(rf"hidden rows[^:]*: {hidden}\b", messages)
    assert re.search(r"hidden columns[^:]*: D\b", messages)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@given(rng=seeds, fault=st.sampled_from(["#REF!", "#N/A", "#DIV/0!", "#NAME?", "#WERT!", "=1+1"]))
def test_spreadsheet_errors_are_reported(suffix, rng, fault):
    table = np.array(random_rows(rng), object)
    row, column = rng.integers(len(table)), rng.integers(5)
    table[[(row, column), row, (slice(None), column)][rng.integers(3)]] = fault
    if suffix == "csv":
        fault, content = (
            fault.replace("=1+1", "#NUM!"),
            pd.DataFrame(table, columns=HEADER).to_csv(index=False),
        )
        content = content.replace("=1+1", fault).encode()
    else:
        content = workbook([HEADER, *table.tolist()])
    with pytest.raises(InputError, match="formula" if fault[0] == "=" else re.escape(fault)):
        parse_instance(content, f"a.{suffix}")


def test_spreadsheet_errors_in_unused_cells_are_ignored():
    rows = [
        ["a", "b", 1, 2, 3, "#N/A"],
        ["b", "c", 4, 5, 6, "=1"],
        ["Total", None, *["=SUM(C2:C3)"] * 3],
    ]
    assert parse_instance(workbook([[*HEADER, "length"], *rows]), "a.xlsx").elements == 2


@given(rng=seeds, symmetry=st.sampled_from(["general", "symmetric", "skew-symmetric"]))
def test_matrix_market_keeps_every_entry(rng, symmetry):
    matrix = rng.integers(-9, 10, (4, 4)) * (rng.random((4, 4)) < 0.6) * 1000
    matrix = {"general": matrix, "symmetric": matrix + matrix.T}.get(symmetry, matrix - matrix.T)
    content = io.BytesIO()
    scipy_io.mmwrite(
        content, sparse.coo_array(matrix) if rng.integers(2) else matrix, symmetry=symmetry
    )
    forms = ["{0}e+03", "{0}.0D+03", "{0}000/1", "{0}.0+003", "{0}000.000"]
    text = re.sub(
        r"(?m)(-?\d+)000$",
        lambda integer: rng.choice(forms).format(integer[1]),
        content.getvalue().decode(),
    )
    assert (parse_matrix_market(text.encode(), "a.mtx", "Q").matrix == matrix).all()
    with pytest.raises(InputError, match=r"\d+ entries, but there are \d+"):
        parse_matrix_market(f"{text}1 1 1\n".encode(), "a.mtx", "Q")


def test_matrix_entries_are_exact_or_rejected():
    def read(words):
        text = f"%%MatrixMarket matrix array real general\n1 {len(words.split())}\n{words}"
        return parse_matrix_market(text.encode(), "a.mtx", "Q").matrix[0].tolist()

    assert read(f"1/3 1.0000000000000001e-01 {2**70 + 1}") == [
        Fraction(1, 3),
        Fraction(1, 10),
        2**70 + 1,
    ]
    for word in ("1,5", "1x", "nan", "1/0"):
        with pytest.raises(InputError, match=f"line 3: {word} is not a number"):
            read(word)


@pytest.mark.parametrize("suffix", ["txt", "stp", "xlsx"])
@given(rng=seeds)
def test_a_structure_keeps_every_edge(suffix, rng):
    edges = rng.integers(1, 6, (rng.integers(2, 9), 2)).tolist()
    lines = "".join(f"E {tail} {head}\n" for tail, head in edges)
    content = {
        "txt": lines.replace("E ", "").encode(),
        "stp": f"SECTION Graph\nNodes 5\nEdges {len(edges)}\n{lines}END".encode(),
        "xlsx": workbook([["from", "to"], *edges]),
    }[suffix]
    graph = parse_structure(content, f"a.{suffix}")
    assert [list(map(int, graph._label(edge))) for edge in range(graph.size)] == edges


def test_rows_above_a_header_produce_a_warning():
    with pytest.warns(UserWarning, match="skipped: line 1, 2"):
        parse_structure(b"a b\nc d\nu v\nx y", "a.txt")


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_file_is_read_unless_it_is_truncated_or_too_large(suffix, module, monkeypatch):
    instance = parse_instance(module.compress(ROADS), f"roads.csv.{suffix}")
    assert (instance.name, branch_bound(instance).cost) == ("roads", pytest.approx(19.4))
    with pytest.raises(InputError, match="truncated"):
        parse_instance(module.compress(ROADS)[:-20], f"roads.csv.{suffix}")
    monkeypatch.setitem(limits.LIMITS, "unpacked bytes", 10**8)
    oversized = module.compress(bytes(10**6)) * 200
    tracemalloc.start()
    with pytest.raises(InputError, match="100,000,000 bytes"):
        parse_instance(oversized, f"a.csv.{suffix}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e7


@pytest.mark.parametrize("name", ["Zürich", "서울"])
def test_names_that_differ_only_in_normal_form_are_one_node(name):
    rows = [[name, "b", 1, 2, 3], [unicodedata.normalize("NFD", name), "b", 4, 5, 6]]
    frame = pd.DataFrame(rows, columns=HEADER)
    graph = nx.from_pandas_edgelist(frame, "from", "to", True)
    for instance in (
        from_dataframe(frame),
        from_networkx(graph),
        parse_instance(workbook([HEADER, *rows]), "a.xlsx"),
        parse_instance("\n".join(nx.generate_graphml(graph)).encode(), "a.graphml"),
    ):
        assert (instance.rank, instance.elements) == (1, 2)

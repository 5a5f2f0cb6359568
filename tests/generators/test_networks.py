import networkx as nx
import numpy as np
import pytest

from baselines import branch_bound, wait
from generators import generate
from generators.networks import describe_storm_correction, real_networks
from stochmatroid import GraphicMatroid, InputError, UniformMatroid, read_instance, write_instance
from tests.support.known import ROOT, SHARED

GML = """graph [ node [ id 0 label "a" lon 0 lat 0 ] node [ id 1 label "b" lon 1 lat 0 ]
node [ id 2 label "c" lon 1 lat 1 ] edge [ source 0 target 1 dist 4 ]
edge [ source 1 target 2 dist 2.5 ] ]"""


def load_network(path):
    return generate("network", "storm", network=path).matroid


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "# FromNodeId ToNodeId\n1 2 4\n2 3 2.5\n"),
        ("a.txt", "% konect\n1\t2\t4\n2\t3\t2.5"),
        ("a.edgelist", "a b {'weight': 4}\nb c {'weight': 2.5}\n"),
        ("a.csv", "a,b,4\nb,c,2.5\n"),
        ("a.csv", "Roads\nid;To;From;capacity;length km\n7;b;a;9;4\n8;c;b;9;2,5\n"),
        ("a.csv", "from,to,now,storm\nprobability,,,1\na,b,4,9\nb,c,2.5,9\n"),
        ("a.stp", "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 2.5\nEND\n"),
        ("a.gml", GML),
    ],
)
def test_a_users_network_keeps_its_edges_and_lengths_in_every_format(write, name, text):
    graph = load_network(write(name, text))
    assert (graph.edges.tolist(), graph.lengths.tolist()) == ([[0, 1], [1, 2]], [4, 2.5])


@pytest.mark.parametrize("text", ["1 2\n2 3\n", "a,b\nb,c", "from,to\na,b\nb,c", "x,y\n1,2\n2,3"])
def test_edge_lists_without_lengths(write, text):
    assert load_network(write("a.txt", text)).edges.tolist() == [[0, 1], [1, 2]]


def test_matrix_market_rank_depends_on_the_field_and_truncated_files_are_rejected(write):
    text = "%%MatrixMarket matrix coordinate pattern general\n3 3 6\n1 1\n2 1\n2 2\n3 2\n1 3\n3 3\n"
    path = write("a.mtx", text)
    assert [generate("matrix", matrix=path, field=field).rank for field in (2, "Q")] == [2, 3]
    with pytest.raises(InputError, match="the header declares 6 entries"):
        generate("matrix", matrix=write("b.mtx", text[:-4]))


def test_generate_accepts_a_matroid_or_a_networkx_graph():
    assert generate(UniformMatroid(7, 3), "outage", scenarios=4).second_stage.shape == (4, 7)
    assert generate(nx.petersen_graph(), "storm").rank == 9


@pytest.mark.slow
def test_real_networks_by_name():
    assert len(real_networks()) > 200
    assert all(load_network(name).lengths.min() >= 0 for name in real_networks())
    with pytest.raises(InputError, match="did you mean 'sndlib/germany50'"):
        load_network("sndlib/germany")


@pytest.mark.skipif(not SHARED.is_dir(), reason="the public data in ../shared is absent")
def test_a_named_network_equals_its_file():
    named, from_file = (
        load_network("sndlib/germany50"),
        load_network(SHARED / "data/networks/germany50.gml"),
    )
    assert (named.nodes, named.size, from_file.geographic) == (50, 88, True)
    assert sorted(named.lengths) == sorted(from_file.lengths)
    measured = GraphicMatroid(named.edges, coordinates=named.coordinates, geographic=True).lengths
    assert measured == pytest.approx(named.lengths, rel=0.01, abs=1)


def test_a_storm_is_local_and_can_make_edges_unavailable(tmp_path):
    instance = generate("grid", "storm", side=10, struck=0.1, closed=0.05, scenarios=20)
    midpoints = instance.matroid.coordinates[instance.matroid.edges].mean(axis=1)
    for costs in instance.second_stage:
        assert [(costs == value).sum() for value in (np.inf, 5, 0.6)] == [9, 9, 162]
        assert np.ptp(midpoints[costs > 1], axis=0).max() <= 5
    assert (wait(instance).status, branch_bound(instance).status) == ("infeasible", "optimal")
    write_instance(instance, tmp_path / "a.json")
    assert (
        read_instance(tmp_path / "a.json").matroid.coordinates == instance.matroid.coordinates
    ).all()


def test_pixel_coordinates_give_euclidean_lengths():
    instance = generate("network", "storm", network="sndlib/newyork")
    tails, heads = instance.matroid.coordinates[instance.matroid.edges.T]
    assert instance.first_stage == pytest.approx(np.linalg.norm(tails - heads, axis=1))


def test_storm_costs_are_unchanged_by_a_shift_across_the_antimeridian():
    rng = np.random.default_rng(0)
    positions, edges = rng.uniform(-30, 30, (12, 2)), list(nx.complete_graph(12).edges)
    shifted_positions = np.column_stack([(positions[:, 0] + 360) % 360 - 180, positions[:, 1]])
    original, shifted = (
        generate(GraphicMatroid(edges, coordinates=coordinates, geographic=True), "storm")
        for coordinates in (positions, shifted_positions)
    )
    assert shifted.second_stage == pytest.approx(original.second_stage)


@pytest.mark.slow
def test_the_manual_lists_every_corrected_network():
    corrected = [
        name.partition("/")[2] for name in real_networks() if describe_storm_correction(name)
    ]
    manual = (ROOT / "docs/upgrading.md").read_text()
    assert len(corrected) == 21
    assert [name for name in corrected if f"`{name}`" not in manual] == []

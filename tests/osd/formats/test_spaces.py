"""Graphs, lines and the Earth, and formats that are only named."""

import re
from itertools import product
from random import Random

import networkx
import pytest

from osd import InputError, Rational, rational

AT_1 = "time,at,rate\n0,1,1"


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length\n1,2,3\n2,3,4",
        ",weight,target,source\n0,3,1,2\n1,4,3,2",
        "# Nodes: 3, edges: 2\n1\t2\t3\n2\t3\t4",
        "1 2 3\n2 1 3\n2 3 4\n3 2 4\n3 3 0",
        "u;v;w\n1;2;5\n1;2;3,0\n2;3;4\n1;3;8",
        "child,parent,length\n2,NA,NA\n1,2,3\n3,2,4",
        "1,2,3\n0,3,0\n3,0,4\n0,4,0",
        ",1,2,3\n1,0,3,0\n2,0,0,4\n3,0,0,0",
        ",1,2,3\n1,-,3,inf\n2,3,-,4\n3,inf,4,-",
    ],
)
def test_layouts_of_a_graph(loaded, text):
    space = loaded(AT_1, graph=text).space
    assert sorted(space.names) == ["1", "2", "3"]
    assert [space.between(*pair) for pair in ("12", "23", "13")] == [3, 4, 7]


def test_the_points_of_a_matrix_may_be_named_as_columns_are(loaded):
    space = loaded("time,at,rate\n0,u,1", graph=",u,v,w\nu,0,3,0\nv,3,0,4\nw,0,4,0").space
    assert space.between("u", "w") == 7


def test_a_graph_has_the_distances_that_networkx_finds(loaded):
    graph, random = networkx.connected_watts_strogatz_graph(30, 4, 0.3, seed=0), Random(0)
    for edge in graph.edges.values():
        edge["text"] = repr(random.random())
        edge["weight"] = rational(edge["text"])
    space = loaded(AT_1, graph="\n".join(networkx.generate_edgelist(graph, data=["text"]))).space
    shortest = dict(networkx.all_pairs_dijkstra_path_length(graph))
    assert all(space.between(str(a), str(b)) == shortest[a][b] for a, b in product(graph, graph))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5,6", "is not connected: no path leads from '1' to '4'"),
        ("from,to,length\n1,2,3\n2,3,1\n2,1,4", "line 4: not symmetric: from '2' to '1' is 4"),
        ("from,to,length\n1,2,3\n2,3,0", "line 3, column length: must be positive"),
        ("0,1,2\n1,0,3\n2,3,0", "a matrix needs a header that names its points"),
        ("from,to\n1,2\n2,3", "line 1: the header has no column `length`"),
        ("3 2 1\n1 2 5\n2 3 5", "line 1: may be an edge, or may count the vertices and the edges"),
        ("\n".join(f"0 {i + 1} 1" for i in range(2000)), "1 to 2,000 vertices, not 2,001"),
        ("(1:1,b:1,c:4);", "Newick"),
        ('<?xml version="1.0"?>\n<graphml xmlns="x">', "GraphML"),
        ("graph [\n  node [\n    id 0\n", "GML"),
        ("graph G {\n 1 -- 2 [len=3];\n}", "DOT"),
        ("c a road\np sp 2 1\na 1 2 7", "DIMACS"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 7", "Matrix Market"),
        ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 7', "Pajek"),
        ('{"nodes": [], "links": []}', "is JSON, but --graph takes a table"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_graph(loaded, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(AT_1, graph=text)


def test_zeros_that_may_be_distances_get_a_notice(loaded):
    instance = loaded(AT_1, distances=",1,2,3\n1,0,5,5\n2,5,0,0\n3,5,0,0")
    assert instance.space.site("3") == "2" and '"no edge"' in instance.notices[0]


def test_a_line_is_exact(loaded):
    instance = loaded("time,x,rate\n0,1/3,1\n1,-5,2", start="-0.5")
    assert instance.servers == ("-1/2",)
    assert instance.space.between("1/3", "-5") == Rational(16, 3)
    assert loaded(AT_1, points="name,x\n1,2\nb,7").space.between("1", "b") == 5


@pytest.mark.parametrize(
    ("a", "b", "metres"),
    [
        ("0,0", "0,1", 111_196),  # π/180 of the radius is 111,195.08
        ("0,179.5", "0,-179.5", 111_196),
        ("90,0", "-90,0", 20_015_115),
        ("45,0", "45,180", 10_007_558),
        ("90,0", "90,70", 0),
        ("10,-180", "10,180", 0),
        ("50,8", "50.0000001,8", 1),
    ],
)
def test_great_circles(loaded, a, b, metres):
    instance = loaded(f"time,Latitude,lng,rate\n0,{a},1", start=b)
    assert instance.space.between(a, b) == metres
    named = loaded(AT_1, points=f"name,lat,lon\n1,{a}\n2,{b}")
    assert named.space.between("1", "2") == metres


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,lat,lon,rate\n0,139.7,35.7,1", {}, "line 2: 139.7,35.7 is not a latitude and"),
        ("time,lat,lon,rate\n0,1,2,1", {"norm": "manhattan"}, "--norm: is not for latitude"),
        ("time,lat,lon,rate\n0,1,2,1", {"points": "a,0,0"}, "that the points have: x, y"),
        ("time,x,Y (m),rate\n0,1,2,1", {}, "unknown column 'Y (m)'; call it `y`"),
        ("time,x,z,rate\n0,1,2,1", {}, "the header needs `at`"),
        ("25 200 1\n0 40 50 0 0 1236 0 0 0\n1 45 68 -10 912 967 90 11 0", {}, "Li and Lim"),
    ],
)
def test_bad_coordinates(loaded, text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(text, **options)


def test_words_that_resemble_coordinates_are_ignored(loaded):
    text = "time,at,rate,latency,long name,lat,lon\n0,1,1,5,x,60,10"
    assert loaded(text, points="1,0,0\n2,3,4").space.between("1", "2") == 5

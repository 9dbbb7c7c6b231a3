"""Why GraphML, GEXF and GML have readers of our own: networkx refuses or misreads these files."""

import networkx as nx
import pytest

from pyomo_dcndp import InputError, read_graph

GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="km" attr.type="int"><default>2</default></key>
<key id="p" for="node" attr.name="people" attr.type="int"/>
<graph edgedefault="undirected"><node id="a"/><node id="b"/>
<edge source="a" target="b"><data key="w">2</data></edge></graph></graphml>"""
GEXF = """<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph defaultedgetype="undirected">
<attributes class="edge"><attribute id="w" title="km" type="integer"><default>2</default></attribute>
</attributes><nodes><node id="a"/><node id="b"/></nodes><edges><edge id="0" source="a" target="b">
<attvalues><attvalue for="w" value="2"/></attvalues></edge></edges></graph></gexf>"""
GML = 'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] edge [ source 1 target 2 km 2 ] ]'
READERS = {GRAPHML: nx.read_graphml, GEXF: nx.read_gexf, GML: nx.read_gml}
CHANGES = {
    "graphml default": (GRAPHML, '<data key="w">2</data>', ""),
    "graphml mixed directions": (GRAPHML, "<edge ", '<edge directed="true" '),
    "graphml unused mistyped value": (GRAPHML, 'id="a"/>', 'id="a"><data key="p">NA</data></node>'),
    "gexf default": (GEXF, '<attvalue for="w" value="2"/>', ""),
    "gexf mixed directions": (GEXF, "<edge ", '<edge type="directed" '),
    "gexf unused mistyped value": (
        GEXF,
        'id="a"/>',
        'id="a"><attvalues><attvalue for="p"/></attvalues></node>',
    ),
    "gml repeated edge": (GML, "edge [", "edge [ source 1 target 2 km 3 ] edge ["),
    "gml accent": (GML, "id 1", 'id 1 town "Genève"'),
}


@pytest.mark.parametrize("change", CHANGES)
def test_files_that_networkx_gets_wrong(tmp_path, change):
    clean, old, new = CHANGES[change]
    path, expected = tmp_path / "graph", [("a", "b", 2)]
    path.write_text(clean)
    assert list(READERS[clean](path).edges(data="km")) == expected
    path.write_text(clean.replace(old, new), encoding="utf-8")
    assert list(read_graph(path, length="km").edges(data="km")) == expected
    try:
        theirs = list(READERS[clean](path).edges(data="km"))
    except (nx.NetworkXError, ValueError):
        theirs = None
    assert theirs != expected


@pytest.mark.parametrize("clean", [GRAPHML, GEXF], ids=["graphml", "gexf"])
def test_networkx_expands_entities(tmp_path, clean):
    path = tmp_path / "graph"
    path.write_text('<!DOCTYPE g [<!ENTITY x "x"><!ENTITY y "&x;&x;">]>' + clean.replace('"a"', '"&y;"'))
    assert "xx" in READERS[clean](path)
    with pytest.raises(InputError, match="entities"):
        read_graph(path)

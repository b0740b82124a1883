"""The ends, marks and strengths of an edge list are read rightly, said aloud, or refused."""

import re

import pytest

from sepopt import InputError
from tests.io.support import costs, marked, notices, skeleton

CHAIN = {"fog --> ice", "ice --> jam"}
LINES = {"fog --- ice", "ice --- jam"}
BIOGRID = (
    "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\t"
    "Official Symbol Interactor A\tOfficial Symbol Interactor B\t"
    "Experimental System Type\tScore\tSource Database\n"
    "7\t11\t12\tfog\tice\tphysical\t-\tBIOGRID\n9\t12\t13\tice\tjam\tgenetic\t-\tBIOGRID\n"
)
BOOTSTRAP = "from,to,strength,direction\n" + "".join(
    f"{u},{v},{strength},{share}\n{v},{u},{strength},{1 - share}\n"
    for u, v, strength, share in [
        ("fog", "ice", 0.9, 0.5),
        ("ice", "jam", 0.8, 0.75),
        ("fog", "jam", 0.1, 0.5),
    ]
)


@pytest.mark.parametrize(
    "content",
    [
        "naar,van\nice,fog\njam,ice",
        "tonode,fromnode\nice,fog\njam,ice",
        "node,parent\nice,fog\njam,ice",
        "head,relation,tail\nfog,causes,ice\nice,causes,jam",
        "source,target,relation\nice,fog,caused by\njam,ice,depends on",
        "ice\tis inhibited by\tfog\nice\tactivates\tjam",
        "fog\tice\tRepression\t1021\nice\tjam\tUnknown\t2210",
        "tf,target,combined_score\nfog,ice,0.4\nice,jam,0.9",
        "from,to,present\nfog,ice,yes\nice,jam,yes\nfog,jam,no",
        "from,to,weight\nfog,ice,True\nice,jam,True\nfog,jam,False",
        "from,to,edge\nfog,ice,0\nice,jam,1",
        "|from |to |\n|:----|:--|\n|fog |ice |\n|ice |jam |",
        '[{"from": "fog", "to": "ice", "strength": 1}, {"from": "ice", "to": "jam", "strength": 0.3},'
        '{"from": "jam", "to": "fog", "strength": 0}]',
        "edge.from,edge.to\nfog,ice\nice,jam",
        "to_species,from_species\nice,fog\njam,ice",
        "Effect factor;Cause factor\nice;fog\njam;ice",
        "outcome,exposure\nice,fog\njam,ice",
        "first variable,second variable\nfog,ice\nice,jam",
        "regulator,gene,effect\nfog,ice,+\nice,jam,-",
        "ENTITYA,TYPEA,ENTITYB,EFFECT,SOURCE\nfog,protein,ice,up-regulates,x\nice,protein,jam,down-regulates,y",
        "# parent child\nfog ice\nice jam",
        "Source Relation Target\nfog --> ice\njam <-- ice",
        "Left Mark Right\nfog --> ice\njam <-- ice",
        "left,link,right\nfog,-->,ice\njam,<--,ice",
        "left,how,right\nfog,activates,ice\nice,inhibits,jam",
        "fog,0.3,ice\nice,0.8,jam",
        "0.3,fog,ice\n0.8,ice,jam",
        "fog,2019,ice\nice,2021,jam",
        "e17,fog,ice\ne4,ice,jam",
        ",fog,ice,jam\nfog,,-->,\nice,<--,,-->\njam,,<--,",
        "fog makes ice\nice brings jam",
        "fog -> ice 0.3\nice -> jam 0.8",
        "fog\tpd\tice\t0.3\nice\tpd\tjam\t0.8",
        "from,to,direction\nfog,ice,forward\njam,ice,reverse",
        "from,to,note\nfog,ice,--\nice,jam,seen twice",
        "from,to,weight\nfog,ice,-0.4\nice,jam,2\nfog,jam,0",
        "from,to,strength\nfog,ice,0\nice,jam,3.1e-12",
        "node1,node2,endpoint1,endpoint2\nfog,ice,TAIL,ARROW\njam,ice,ARROW,TAIL",
    ],
)
def test_the_ends_are_found(content, read):
    graph = read(content)
    assert (marked(graph), set(graph)) == (CHAIN, {"fog", "ice", "jam"})


@pytest.mark.parametrize(
    "content",
    [
        "source,target,interaction\nfog,ice,Interacts With\nice,jam,binds",
        "#node1\tnode2\tnode1_string_id\tnode2_string_id\tcombined_score\nfog\tice\t1.a\t1.b\t0.9\nice\tjam\t1.b\t1.c\t0.4",
        "protein1 protein2 combined_score\nfog ice 900\nice fog 900\nice jam 400\njam ice 400",
        "stringId_A\tstringId_B\tpreferredName_A\tpreferredName_B\tscore\tescore\n1.a\t1.b\tfog\tice\t0.9\t0\n"
        "1.b\t1.c\tice\tjam\t0.9\t0",
        BIOGRID,
        "from,to,combined_score\nfog,ice,900\nice,jam,400",
        '[{"name_A": "fog", "name_B": "ice", "stringId_A": "1"}, {"name_A": "ice", "name_B": "jam"}]',
        "source,target,label\nfog,ice,interacts with\nice,jam,reacts-with",
        "source,target,type\nfog,ice,negative correlation\nice,jam,non-directed",
        "from,to,direction\nfog,ice,none\nice,jam,both",
        "von,nach,gerichtet\nfog,ice,nein\nice,jam,nein",
        "fog (pp) ice\nice (pp) jam",
        '{"elements": [{"data": {"source": "fog", "target": "ice", "endpoint1": "TAIL",'
        '"endpoint2": "TAIL"}},'
        '{"data": {"source": "ice", "target": "jam", "interaction": "pp"}}]}',
        "geneA,geneB\nfog,ice\nice,jam",
        "var1,var2,correlation\nfog,ice,0.5\nice,jam,-0.7",
        'SUID,name,selected\n71,"fog (pp) ice",false\n72,"ice (interacts with) jam",false',
        "source\ttarget\tis_directed\tis_stimulation\ttype\nfog\tice\t0\t0\tpost\nice\tjam\tFalse\t1\tpost",
        "from,to,undirected\nfog,ice,yes\nice,jam,TRUE",
        "fog\tco-expression\tice\nice\tin-complex-with\tjam",
        "fog - ice\nice - jam",
        "fog -- ice\nice - jam\nx -> y",
        "ID,Variable 1,Dependency,Variable 2\n1,fog,-,ice\n2,ice,-,jam\n3,x,->,y",
        "# Undirected graph: roads\n# FromNodeId\tToNodeId\nfog\tice\nice\tjam",
        "from,to,correlation\nfog,ice,0.5\nice,jam,-0.7",
        "from,to,type,interaction\nfog,ice,manual,pp\nice,jam,mined,pp",
        "fog,ice,associated\nice,jam,ppi",
        '{"elements": {"edges": [{"data": {"source": "fog", "target": "ice", "interaction": "pp"}},'
        '{"data": {"source": "ice", "target": "jam", "shared_interaction": "interacts with"}}]}}',
    ],
)
def test_an_undirected_relation_is_open(content, read):
    assert marked(read(content, edges="unoriented")) == LINES


def test_numbered_headings_keep_their_order_where_the_list_uses_it(read):
    assert marked(read("node1,node2\nfog,ice\nice,jam", edges="essential")) == LINES
    assert marked(read("node1,node2\nfog,ice\nice,fog\nice,jam", edges="unoriented")) == {"fog --- ice"}
    assert marked(read("protein1,protein2\nfog,ice\nice,jam", format="edges")) == CHAIN
    assert len(read("node1,node2\nnode3,node4")) == 4


@pytest.mark.parametrize(
    "header",
    ["Einfluss,Ergebnis", "acting factor,affected thing", "gene1,gene2,weight", "x_in,x_out", "p,q", "甲,乙"],
)
def test_a_header_that_stands_out_is_no_edge(header, read):
    rows = ["fog,ice", "ice,gene1", "mud,ice"]
    assert len(read("\n".join([header, *(row + ",1" * header.endswith("weight") for row in rows)]))) == 4
    assert len(read("\n".join(["sun,hay", *rows]))) == 6


def test_a_relation_of_unknown_meaning_is_announced(read):
    graph = read("source,target,type\nfog,ice,feeds\nice,jam,binds")
    assert marked(graph) == {"fog --> ice", "ice --- jam"}
    assert '"feeds" read as pointing from the first node' in notices(graph)
    for header, left_open in (("source,target", LINES), ("cause,effect", set())):
        content = f"{header},relation\nfog,ice,feeds\nice,jam,touches"
        assert (marked(read(content)), marked(read(content, edges="unoriented"))) == (CHAIN, left_open)


@pytest.mark.parametrize("columns", ["2,4", (2, 4), "p, q", ("P", 4)])
def test_columns_name_the_ends(columns, read):
    assert marked(read("from,p,to,q\nx,fog,y,ice\ny,ice,x,jam", columns=columns)) == CHAIN


def test_a_sif_file_may_have_a_header(read):
    assert marked(read("left mark right\nfog pp ice\nice pp jam", name="net.sif")) == LINES


def test_columns_need_no_header(read):
    content = "5,hot,7,k\n7,wet,9,k\n"
    assert marked(read(content, columns="3,1")) == {"5 <-- 7", "7 <-- 9"}
    assert "edges join columns 1 and 3. For others, pass --columns" in notices(read(content))
    assert marked(read("fog -> ice\nice -> jam", columns="1,3")) == CHAIN


def test_tigramite_links(read):
    graph = read(
        "Variable i,Variable j,Time lag of i,Link type i --- j,Link value\n"
        "fog,fog,1,-->,0.7\nfog,ice,1,-->,0.2\nice,fog,2,-->,0.2\nice,jam,0,x-x,0.3\njam,mud,0,<--,-0.4\n",
        edges="unoriented",
    )
    assert marked(graph) == {"ice o-o jam"}


def test_a_bootstrap_asks_for_its_threshold(read):
    assert len(skeleton(read(BOOTSTRAP))) == 3
    assert "without --threshold the graph is complete" in notices(read(BOOTSTRAP))
    assert marked(read(BOOTSTRAP, threshold=0.8)) == {"fog --> ice", "fog <-- ice", "ice --> jam"}
    assert marked(read(BOOTSTRAP.replace("0.1,", "0,"), edges="unoriented")) == {"fog --- ice"}


@pytest.mark.parametrize(
    "content",
    [
        "source,target,p_value,weight\nfog,ice,0.01,-0.5\nice,jam,0.01,0.9\njam,mud,0.9,0.4",
        "Graph Nodes:\nfog;ice;jam;mud\nGraph Edges:\n1. fog --> ice [no edge]:0.5000;[fog --> ice]:0.5000\n"
        "2. ice --> jam [ice --> jam dd nl]:0.4;[ice <-- jam]:0.3\n3. jam --> mud [no edge]:0.6;[edge]:0.4",
        "Graph Edges:\n1. fog --> ice nil:0.1 ta:0.9\n2. ice --> jam nil:0.0 ta:1.0\n"
        "3. jam --> mud nil:0.7\n====",
        "1. fog --> ice [edge]:0.9\n2. ice --> jam dd nl [edge]:0.5\n3. jam --> mud [no edge]:0.6;[edge]:0.4",
        "digraph { fog -> ice [weight=0.5]; ice -> jam [weight=2]; jam -> mud [weight=0.1] }",
        'digraph { fog -> ice [label="[-->]:1.0"]; ice -> jam [label="[-->]:0.6\\n[no edge]:0.4"]\n'
        'jam -> mud [label="[-->]:0.2\\n[no edge]:0.8"] }',
        '[{"from": "fog", "to": "ice", "strength": 0.5}, {"from": "ice", "to": "jam", "strength": 1},'
        '{"from": "jam", "to": "mud", "strength": 0.2}]',
        ",fog,ice,jam,mud\nfog,0,-0.7,0,0\nice,0.01,0,0.5,0\njam,0,0,0,0.2\nmud,0,0,0,0",
    ],
)
def test_a_threshold_drops_weak_edges_and_keeps_their_nodes(content, read):
    graph = read(content, threshold=0.5)
    assert (marked(graph), "mud" in graph) == (CHAIN, True)
    whole = read(content)
    assert frozenset(("jam", "mud")) in skeleton(whole)
    assert "--threshold" in notices(whole)


@pytest.mark.parametrize(
    "content", ["from,to,weight\nfog,ice,1\nice,jam,0", "from,to,weight,rho\nfog,ice,1,0.6\nice,jam,0,-0.7"]
)
def test_a_weight_of_0_may_be_a_sign(content, read):
    assert (marked(read(content)), marked(read(content, threshold=1))) == (CHAIN, {"fog --> ice"})
    assert "pass --threshold 1" in notices(read(content))


def test_two_way_says_what_opposite_weights_mean(read):
    content = ",fog,ice,jam\nfog,0,0.4,0\nice,0.3,0,0.9\njam,0,0,0"
    assert marked(read(content, edges="unoriented")) == set()
    assert marked(read(content, edges="unoriented", two_way="open")) == {"fog --- ice"}


def test_the_cost_column_is_named_where_several_could_be(read):
    graph = read("fog,ice", "node,weight,price,year\nfog,1,30,2020\nice,2,40,2021")
    assert costs(graph) == {"fog": 30, "ice": 40}
    assert 'the costs are those of "price", and not of "weight" or "year"' in notices(graph)
    assert "those of" not in notices(read("fog,ice", ",node,price\n0,fog,30\n1,ice,40"))


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        ("from,to,type\na,b,o-o\nb,c,o?o\nc,d,-->", {}, 'line 3: "o?o" does not say'),
        ("from,to,mark\na,b,-->\nb,c,maybe", {}, 'line 3: "maybe" does not say'),
        ("a,b,o-o\nb,c,<=>\nc,d,-->", {}, 'line 2: "<=>" does not say'),
        ("a -> b\nb ==> c\nc -> d", {}, "line 2"),
        ("lhs,op,rhs\ny,~,x\nz,~~,y", {}, "does not say how"),
        ('digraph { a -> b [mark="+->"] }', {"edges": "unoriented"}, '"+->" does not say'),
        ("p,q,a,b\nr,s,b,c\nt,u,c,d", {}, "--columns 3,4"),
        ("fog,0.5\nice,1.5", {}, "column 2 seems to hold amounts"),
        ("from,to,weight\na,b,1\nb,c,n/a\nc,d,2", {"threshold": 0.5}, 'the edge of "b" and "c" has none'),
        ("SUID,name,weight\n1,first,2\n2,second,3", {}, "Cytoscape table"),
        ("from,to\na,b", {"columns": "form,to"}, 'Did you mean "from"?'),
        ("from,to\na,b", {"columns": "1,3"}, "none of its columns"),
        ("from,to\na,b", {"columns": "1,from"}, "one column twice"),
        ("digraph { a -> b }", {"columns": "1,2"}, "--columns is for edge lists"),
        ("from,to\na,b", {"threshold": 0.5}, "--threshold needs strengths"),
        ("from,to,p-value\na,b,0.01", {"threshold": 0.5}, "--threshold needs strengths"),
        ("from,to,weight\na,b,1\nb,c,", {"threshold": 0.5}, 'the edge of "b" and "c" has none'),
        ("from,to,x,y\na,b,1,2", {"threshold": 0.5}, 'could mean column "x" or "y"'),
        ("0,-1,0\n1,0,-1\n0,1,0", {"threshold": 0.5}, "--threshold needs strengths"),
        ("/knowledge\naddtemporal\n1 a b\n2 c", {}, "--knowledge"),
        ("requiredirect\na b\nb c", {}, "--knowledge"),
        ("from,to,kind\na,b,required\nb,c,forbidden", {}, "--knowledge"),
        ("a,b,Forbidden\nb,c,Forbidden", {}, "--knowledge"),
        ("forbidden_from,forbidden_to\na,b", {}, "--knowledge"),
        ("Forbidden arcs\na,b\nb,c", {}, "--knowledge"),
        ("forbiddengroup\na b\nc d", {}, "--knowledge"),
        ("from,to,status\na,b,undirected\nb,c,odd\nc,d,unsure", {}, 'line 3: "odd" does not say'),
        ("('a', 'b')\n('b', 'c')", {}, "looks like code"),
        ('[1] "a --> b" "b --- c"', {}, "looks like code"),
        ("a: b\nb: c", {}, "looks like code"),
        ("a -> b, b -> c", {}, "looks like code"),
        ("flowchart LR\nA[fog] --> B[ice]\nB --> C[jam]", {}, "Mermaid"),
        ("node,tier\na,1\nb,2", {}, "--knowledge"),
    ],
)
def test_what_does_not_decide_is_refused(content, keywords, message, read):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, **keywords)

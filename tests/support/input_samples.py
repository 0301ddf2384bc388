"""One small graph in every format: the path 1-2-3-4, the edge 2-4, and node 5 by itself."""

EDGES = {("1", "2"), ("2", "3"), ("3", "4"), ("2", "4")}

WITH_FIVE_NODES = {
    "plain.mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n2 1\n3 2\n4 3\n4 2\n",
    "one-percent.mtx": "%MatrixMarket matrix coordinate pattern general\n5 5 4\n2 1\n3 2\n4 3\n4 2",
    "comment.mtx": "% 5 5 4\n% drawn by hand\n2 1\n3 2\n4 3\n4 2\n",
    "real.mtx": "5 5 5\n1 1 2.5\n2 1 -1e3\n3 2 .5\n4 3 7\n4 2 1\n",
    "renamed.txt": "%%MatrixMarket matrix coordinate pattern general\n5 5 4\n2 1\n3 2\n4 3\n4 2\n",
    "dimacs.clq": "c made by hand\np edge 5 4  \ne 1 2\ne 2 3\ne 3 4\ne 2 4\n",
    "twice.col": "p col 5 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\ne 2 4\ne 4 2\ns 3\n",
    "arcs.gr": "p sp 5 4\na 1 2 7\na 2 3 1\na 3 4 1\na 2 4 9\n",
    "pace.gr": "c made by hand\np ds 5 4\n1 2\n2 3\nc in between\n3 4\n2 4\n",
    "metis.graph": "% made by hand\n5 4\n2\n1 3 4\n% in between\n2 4\n2 3\n\n",
    "weighted.graph": "5 4 011\n1 2 9\n1 1 9 3 8 4 7\n1 2 8 4 6\n1 2 7 3 6\n1\n",
    "konect": "% sym unweighted\n% 4 5 5\n1 2\n2 3\n3 4\n2 4\n",
    "snap.txt": "# Nodes: 5 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n2\t4\n",
    "pajek.net": "*Vertices 5\n*Arcs\n1 2 1.5\n*Edges\n2 3\n3 4 1 c Blue\n2 4\n",
    "lists.NET": "% by hand\n*Network x\n*vertices 5\n*Arcslist\n*Edgeslist\n2 1 3 4\n3 4\n",
    "matrix.net": "*Vertices 5\n*Matrix\n0 1 0 0 0\n0 0 1 1 0\n0 0 0 1 0\n0 0 0 0 0\n0 0 0 0 0\n",
    "graph.gml": 'Creator "é"\ngraph\n[\n'
    + "".join(f"node [ id {n} ]\n" for n in range(1, 6))
    + "".join(f"edge [ source {u} target {v} ]\n" for u, v in [*sorted(EDGES), "12"])
    + "]\n",
    "graph.graphml": '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n<graph edgedefault="undirected">\n'
    + "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in sorted(EDGES))
    + "".join(f'<node id="{n}"/>\n' for n in range(1, 6))
    + "</graph>\n</graphml>\n",
}

WITH_FOUR_NODES = {
    "no-size.mtx": "2 1\n3 2\n4 3\n4 2\n",
    "no-size-weighted.mtx": "2 1 3\n3 2 1\n4 3 1\n4 2 1\n",
    "spaces.edges": "1 2\n2   3\n\n 3\t4 \n# a comment\n2 4\n2 2\n2 1\n",
    "weights.edges": "1 2 0,5\n2 3 1,5\n3 4 2,5\n2 4 1,0\n",
    "networkx.edgelist": "1 2 {}\n2 3 {'weight': 2, 'a': 1}\n3 4 {}\n2 4 {} \n",
    "commas.edges": "% directed\n1,2,3\n2,3,1\n3,4,1\n2,4,1\n",
    "header.csv": "Source,Target\n1,2\n2,3\n3,4\n2,4\n",
    "reordered.csv": "Roads in town\n\nkm;To;Kind;From\n7;2;a b;1\n8;3;;2\n9,5;4;c;3\n1;4;d;2\n",
    "unknown-header.csv": "left,right\n1,2\n2,3\n3,4\n2,4\n",
    "quoted.csv": '"from","to"\n"1","2"\n"2", "3"\n"3","4"\n"2","4"\n',
}

GRAPHS = WITH_FIVE_NODES | WITH_FOUR_NODES

PISINGER = "3 10\n4 5\n6 7\n1.5 2\n1 0 1\n"
OR_LIBRARY = " 3 4\n 5 6\n 7 8 2 1\n 2 1 3 2\n 3 4\n"
COSTS = "id,mean,variance,value\na,1200.5,400,7\nb,20,1.25,9\n"
HISTORY = "date,id,cost\n2026-01,a,9\n2026-01,b,4\n2026-02,a,11\n2026-02,b,8\n"

BY_COLUMN = " 4 3\n 2 2 1 4\n 5 1 2\n 7.5 3 2 3 4\n"
HITTING_SET = "c three hyperedges\np hs 5 3\n1 2\nc in between\n2 3\n4\n"
JOOKEN = "3\n0 7 5\n1 9 6\n2 4 10000000000\n11\n"
PISINGER_CSV = (
    "toy_1\nn 2\nc 7\nz 8\ntime 0.00\n1,8,5,1\n2,3,4,0\n-----\n\n"
    "toy_2\nn 3\nc 20\nz 8\ntime 0.01\n1,1,9,0\n2,2,8,1\n3,6,7,1\n-----\n\n"
)
PABULIB = """META
key;value
num_projects;3
num_votes;3
budget;900
categories;parks,youth,roads
budget_per_category;500,700,100
PROJECTS
project_id;cost;name;category
7;400;"Benches; bins";parks
8-A;250.5;Trees;parks,youth
9;650.5;Total;youth
VOTES
voter_id;vote
a;7,8-A
b;9, 7
c;7,9
"""

# Along a meridian, 0.01 degrees are 1,112 m.
SITES = "name,lat,lon,mean,sd,ward\nmill,50.00,8,90,9,east\ndam,50.04,8,70,7,west\n"
PLACES = "place,Longitude,Latitude,people\na,8,50.01,10\nb,8,50.02,20\nc,8,50.05,40\nd,8,50.3,80\n"
DISTANCES = "site,place,distance (m),demand\nmill,a,900,1\nmill,b,2500,2\ndam,b,2501,2\ndam,c,0,4\n"

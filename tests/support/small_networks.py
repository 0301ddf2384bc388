"""Random small networks, and every route or tree in them by plain enumeration."""

import itertools
import math
from statistics import NormalDist

import networkx as nx
import numpy as np

RISKS = [0.5, 0.3, 0.05, 1e-3, 1e-9, 1e-200]


def random_links(seed, nodes=6, links=12):
    """Links with loops and parallels. Seeds take turns at ties, zeros and a wide range of sizes."""
    chance = np.random.default_rng(seed)
    ends = chance.integers(nodes, size=(2, links))
    ends[0, :nodes] = np.arange(nodes)
    mean, variance = (
        chance.uniform(0, 10, (2, links)) ** [[1], [2]],
        chance.integers(0, 4, (2, links)).astype(float),
        10 ** chance.uniform(-6, 12, (2, links)) * (chance.random((2, links)) < 0.8),
        np.array([share := chance.uniform(1, 9, links), (10 - share) ** 2]),
    )[seed % 4]
    return {
        "id": list(range(links)),
        "source": ends[0].tolist(),
        "target": ends[1].tolist(),
        "mean": mean,
        "variance": variance,
    }


def grid_links(side, seed):
    """A square grid whose quick links are the unsure ones. Its nodes are 0 to side * side - 1."""
    chance, nodes = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    source = np.r_[nodes[:, :-1].ravel(), nodes[:-1].ravel()]
    target = np.r_[nodes[:, 1:].ravel(), nodes[1:].ravel()]
    mean = chance.uniform(10, 20, len(source))
    std = (21 - mean) * chance.uniform(0.2, 1.5, len(source))
    return {"source": source, "target": target, "mean": mean, "variance": std**2}


def all_routes(links, origin, destination, directed, forbid=()):
    """Each route as the positions of its links, in the order of travel."""
    if origin == destination:
        return [[]]
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from([origin, destination])
    for link, ends in enumerate(zip(links["source"], links["target"], strict=True)):
        if link not in forbid:
            graph.add_edge(*ends, key=link)
    paths = nx.all_simple_edge_paths(graph, origin, destination)
    return [[link for *_, link in path] for path in paths]


def all_trees(links, require=(), forbid=()):
    ends = list(zip(links["source"], links["target"], strict=True))
    nodes = {*links["source"], *links["target"]}
    usable = [link for link in range(len(ends)) if link not in forbid]
    return [
        list(tree)
        for tree in itertools.combinations(usable, len(nodes) - 1)
        if set(require) <= set(tree) and is_forest(ends[link] for link in tree)
    ]


def is_forest(pairs):
    joined = nx.utils.UnionFind()
    for tail, head in pairs:
        if joined[tail] == joined[head]:
            return False
        joined.union(tail, head)
    return True


def totals(links, selections, covariance=None):
    """The mean and the deviation of each selection."""
    covariance = np.diag(links["variance"]) if covariance is None else covariance
    mean = [math.fsum(links["mean"][chosen]) for chosen in selections]
    variance = [math.fsum(covariance[np.ix_(chosen, chosen)].ravel()) for chosen in selections]
    return np.array(mean), np.sqrt(np.maximum(variance, 0))


def least_cost(mean, deviation, risk):
    return (mean - NormalDist().inv_cdf(risk) * deviation).min()

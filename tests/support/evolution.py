"""Small random problems, brute force, and a plain Python twin of Algorithm 1."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np

import chancefront as cf

PAPER_ALGORITHMS = ("semo2d", "gsemo2d", "semo3d", "gsemo3d")
KINDS = ("cardinality", "knapsack", "dominating-set", "weighted-cover", "custom", "signed-knapsack")


def random_problem(kind, n, seed=0, spread=1000):
    """Whole costs below `spread`; a small one gives ties and zeros."""
    rng = np.random.default_rng(seed)
    costs = cf.Costs(rng.integers(spread, size=n), variance=rng.integers(spread, size=n))
    if kind == "cardinality":
        return cf.Cardinality(costs)
    if kind == "knapsack":
        return cf.Knapsack(rng.integers(2**20, size=n) / 2**20, costs)
    if kind == "signed-knapsack":
        return cf.Knapsack(rng.integers(-(2**19), 2**20, size=n) / 2**20, costs)
    if kind == "dominating-set":
        return cf.DominatingSet(nx.gnp_random_graph(n, min(3 / n, 0.5), seed=seed), costs)
    if kind == "weighted-cover":
        sets = [rng.choice(2 * n, rng.integers(i == 0, 6)).tolist() for i in range(n)]
        weights = {e: (1 + rng.integers(spread)) / 8 for e in sorted(set().union(*sets))}
        return cf.SetCover(sets, costs, weights=weights)
    gains, pairs = rng.integers(-4, 9, size=n), rng.integers(-3, 4, size=n - 1)
    return cf.Custom(lambda x: (gains @ x + pairs @ (x[1:] & x[:-1]) - 3) / 4, costs)


def vector_of(problem, selection):
    costs = problem.costs
    return int(costs.mean @ selection), int(costs.variance @ selection), problem.value(selection)


def all_vectors(problem):
    masks = map(np.array, itertools.product([False, True], repeat=len(problem)))
    allowed = (x for x in masks if x[problem.required].all() and not x[problem.forbidden].any())
    return {vector_of(problem, x) for x in allowed}


def undominated(vectors):
    return {a for a in vectors if not any(weakly_dominates(b, a) and b != a for b in vectors)}


def weakly_dominates(a, b):
    return a[0] <= b[0] and a[1] <= b[1] and a[2] >= b[2]


def vectors_on(front, problem):
    """The vectors of a front, worked out from its selections and checked against those stored."""
    points, vectors = front._data.points, []
    for point in range(len(points)):
        vector = vector_of(problem, np.isin(np.arange(len(problem)), points.selection(point)))
        assert vector == (points.mean[point], points.variance[point], points.value[point])
        vectors.append(vector)
    assert len(set(vectors)) == len(vectors)
    return set(vectors)


class Twin:
    """Algorithm 1 with a list, whole evaluations and the paper's own penalty.

    It takes its random numbers from the same stream as the compiled loop, and keeps its list in the
    same order, so that the two must agree after every evaluation.
    """

    def __init__(self, problem, algorithm, stream, first, target=None):
        self.problem, self.algorithm, self.stream, self.target = problem, algorithm, stream, target
        self.free = np.flatnonzero(~(problem.required | problem.forbidden))
        self.members = [(self.objectives(first), first)]
        self.evaluations, self.max_size = 0, 1

    def objectives(self, selection):
        mean, variance, value = vector_of(self.problem, selection)
        if self.algorithm.endswith("3d"):
            return mean, variance, value
        # The penalty is made for whole values, so count in units of which all values are multiples.
        shortfall = math.ceil((Fraction(self.target) - Fraction(value)) * 2**20)
        if shortfall <= 0:
            return mean, variance, 0
        totals = self.problem.costs.mean.sum(), self.problem.costs.variance.sum()
        return *(shortfall * (1 + int(total)) for total in totals), 0

    def step(self, window=None):
        if count := self.flip_count():
            child = self.select(window).copy()
            child[self.flips(count)] ^= True
            self.offer(self.objectives(child), child)
        self.evaluations += 1

    def offer(self, vector, child):
        members = self.members
        if any(weakly_dominates(other, vector) and other != vector for other, _ in members):
            return
        leaving = [other for other, _ in members if weakly_dominates(vector, other)]
        for other in sorted(leaving, key=lambda v: (v[2], v[0]), reverse=True):
            members[[v for v, _ in members].index(other)] = members[-1]
            members.pop()
        members.append((vector, child))
        self.max_size = max(self.max_size, len(members))

    def select(self, window):
        pool = self.members
        if window is not None:
            low, high = window
            values = [vector[2] for vector, _ in pool]
            if not any(low <= value <= high for value in values):
                low = high = max((value for value in values if value < low), default=min(values))
            inside = [member for member in pool if low <= member[0][2] <= high]
            if len(inside) < len(pool):
                pool = sorted(inside, key=lambda member: (member[0][2], member[0][0]))
        return pool[int(self.random(1) * len(pool))][1]

    def flip_count(self):
        n, draw = len(self.free), self.random(0)
        if self.algorithm == "semo3d":
            return 1
        if self.algorithm == "semo2d":
            return 1 if draw < 0.5 else 2
        chances = (math.comb(n, j) * (1 / n) ** j * (1 - 1 / n) ** (n - j) for j in range(n + 1))
        return next(j for j, total in enumerate(itertools.accumulate(chances)) if draw < total)

    def flips(self, count):
        items, uses = set(), itertools.count(3)
        while len(items) < count:
            items.add(self.free[int(self.random(next(uses)) * len(self.free))])
        return list(items)

    def random(self, use):
        word = (self.stream + (1024 * self.evaluations + use) * 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        return (word ^ word >> 31) / 2**64

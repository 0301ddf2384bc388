"""Summaries and tests of samples in which None stands for a run that found nothing feasible."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

Sample: TypeAlias = Sequence[float | None]


def mean_and_std(sample: Sample) -> tuple[float | None, float | None]:
    """The mean and deviation of the runs that have a figure. The deviation divides by n - 1.

    >>> mean_and_std([1, None, 3, 5]), mean_and_std([7])
    ((3.0, 2.0), (7.0, None))
    """
    figures = np.array([figure for figure in sample if figure is not None], dtype=float)
    if not figures.size:
        return None, None
    # Sums of differences from one member keep the deviation of equal figures at exactly 0.
    shifted = figures - figures[0]
    std = float(shifted.std(ddof=1)) if figures.size > 1 else None
    return float(figures[0] + shifted.mean()), std


def p_value(one: Sample, other: Sample, *, worst: float = math.inf) -> float | None:
    """The p-value of the two-sided Mann-Whitney test. A run without a figure ranks as `worst`.

    Leaving such runs out would favour the algorithm that finds something only on easy instances.
    """
    from scipy.stats import mannwhitneyu

    if not (one and other) or all(figure is None for figure in (*one, *other)):
        return None
    if len({*one, *other}) == 1:  # the test divides by the spread of the ranks
        return 1.0
    ranked = ([worst if figure is None else figure for figure in sample] for sample in (one, other))
    return float(mannwhitneyu(*ranked).pvalue)

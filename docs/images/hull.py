"""Draws hull.png, the worked proof of docs/algorithms.md: python docs/images/hull.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from chancefront.front.bounds import corners

MEAN, VARIANCE = np.array([10, 14, 19, 22]), np.array([100, 36, 25, 4])
K, BEST = 1.25, 21.5
STAGES = {
    "1. The tangent at B": [K / 12],
    "2. Two lines where the hull bends": [1 / 16, K / 12, 1 / 4],
    "3. The least mean": [0, 1 / 16, K / 12, 1 / 4],
}

figure = Figure(figsize=(11, 3.8), layout="constrained")
for panel, (title, prices) in zip(figure.subplots(1, 3, sharey=True), STAGES.items(), strict=True):
    floors = np.array([(MEAN + price * VARIANCE).min() for price in prices])
    mean, variance, _ = corners(np.array(prices), floors)
    fence = [mean[0], *mean, 30, 30], [300, *variance, 0, 300]
    panel.fill(*fence, facecolor="#dfe9f5", edgecolor="#1f5fa8", label="the fenced region")
    across = np.linspace(0, BEST)
    panel.plot(across, ((BEST - across) / K) ** 2, "--", color="#555", label="as dear as B")
    is_open = mean + K * np.sqrt(variance) < BEST - 1e-9
    corner = mean[is_open], variance[is_open]
    panel.plot(
        *corner, "X", color="#c8500a", ms=11, clip_on=False, label="an open corner", in_layout=False
    )
    panel.plot(MEAN, VARIANCE, "o", color="black")
    for name, *place in zip("ABCD", MEAN + 0.4, VARIANCE + 6, strict=True):
        panel.annotate(name, place)
    panel.set(title=title, xlabel="mean", xlim=(0, 26), ylim=(0, 290))
figure.axes[0].set_ylabel("variance")
figure.axes[0].legend(loc="upper right")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)

"""Four Matplotlib panels around one decision."""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np

from chancefront.display import wording
from chancefront.display.views import RISK_LADDER, spread, staircase
from chancefront.front import picking
from chancefront.front.answer import AnswerData
from chancefront.front.answering import Answerer
from chancefront.front.question import Question, threshold
from chancefront.problems.ids import positions
from chancefront.problems.risk import DEFAULT_RISK, factor

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIGURE_INCHES = (11.0, 8.0)
_BLUE, _ORANGE, _GREY = "#1f5fa8", "#c8500a", "#8a94a3"
_MOST_STEPS = 2000
_BOUND_LEVELS = 150
_RISK_TICKS = {0.5: "2", 0.1: "10", 1e-3: "1,000", 1e-6: "10⁶", 1e-9: "10⁹", 1e-16: "10¹⁶"}
_OBSERVED_TICKS = {1 / times: f"{times:,}" for times in (2, 5, 10, 20, 100, 1000, 10_000)}


def draw(figure: "Figure", answerer: Answerer, question: Question) -> None:
    answer = answerer.answer(question)
    risk = answer.risk or DEFAULT_RISK
    words = wording.describe(answer, answerer.subject, answerer.distribution)
    title = "\n".join(
        textwrap.fill(line, 115) for line in (words.question, words.decision, words.proof)
    )
    # A note can name the user's ids, where a pair of dollars is not mathematics.
    figure.suptitle(title, x=0.01, ha="left", fontsize=11, parse_math=False, usetex=False)
    figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.1)
    panels = [figure.add_subplot(2, 2, place) for place in (1, 2, 3, 4)]
    _cost_against_value(panels[0], answerer, answer, risk)
    _price_of_confidence(panels[1], answerer, question, answer)
    _mean_against_deviation(panels[2], answerer, answer)
    if answerer.distribution == "observed":
        _observed_totals(panels[3], answerer, answer)
    else:
        _total_cost(panels[3], answer, answerer.distribution)
    for panel in panels:
        _finish(panel)


def _cost_against_value(panel: "Axes", answerer: Answerer, answer: AnswerData, risk: float) -> None:
    subject, factors = answerer.subject, answerer.factors(risk)
    stairs = staircase(answerer.points, factors)
    shown = stairs[spread(len(stairs), _MOST_STEPS)]
    steps, factors = answerer.points.subset(shown), factors[shown]
    cost = steps.mean + factors * steps.deviation
    label = "Proven least cost" if answerer.complete else "Least cost found"
    marker = "." if len(steps) <= 60 else ""
    panel.plot(steps.value, cost, marker=marker, color=_BLUE, label=label)
    if subject.grid and len(answerer.bounds) and len(steps) and not answerer.complete:
        at = np.unique(np.linspace(0, len(steps) - 1, _BOUND_LEVELS).astype(int))
        levels = map(subject.grid.level, steps.value[at])
        least = list(map(answerer.bounds.least_cost, levels, factors[at]))
        band = steps.value[at], np.minimum(least, cost[at]), cost[at]
        panel.fill_between(*band, color=_BLUE, alpha=0.2, lw=0, label="Down to the proven bound")
    _mark(panel, answer.value, answer.cost)
    sure = f"Cost at {wording.confidence_text(risk)} confidence"
    panel.set(title="Cost against value", xlabel=wording.value_name(subject), ylabel=sure)


def _price_of_confidence(
    panel: "Axes", answerer: Answerer, question: Question, answer: AnswerData
) -> None:
    points, subject = answerer.points, answerer.subject
    by_cost = question.at_least is not None or not subject.has_value
    budget = None if by_cost else question.budget
    own = [answer.risk] if answer.risk and RISK_LADDER[-1] <= answer.risk <= 0.5 else []
    across, up = [], []
    for risk in sorted({*RISK_LADDER, *own}, reverse=True):
        if risk < answerer.finest_risk:
            break
        k = answerer.factor(Question(question.at_least, budget, risk))
        if by_cost:
            pick = picking.cheapest(points, subject, question.target, k)
        else:
            pick = picking.most_value(points, subject, budget or 0.0, k)
        if pick is not None:
            across.append(factor(risk))
            up.append(pick.cost(k) if by_cost else pick.value)
    panel.plot(across, up, marker=".", color=_BLUE, label="Best found at each confidence")
    if own:
        _mark(panel, factor(own[0]), answer.cost if by_cost else answer.value)
    if by_cost and up and max(up) > 100 * min(up) > 0:
        panel.set_yscale("log")
    ticks = _OBSERVED_TICKS if answerer.finest_risk else _RISK_TICKS
    shown = [risk for risk in ticks if risk >= answerer.finest_risk]
    panel.set_xticks([factor(risk) for risk in shown], [ticks[risk] for risk in shown])
    panel.set(
        title="The price of confidence",
        xlabel="Chance of going over: 1 in",
        ylabel="Cost" if by_cost else wording.value_name(subject),
    )


def _mean_against_deviation(panel: "Axes", answerer: Answerer, answer: AnswerData) -> None:
    panel.set(title="Mean against deviation", xlabel="Standard deviation", ylabel="Expected cost")
    if answer.mean is None or answer.variance is None or answer.cost is None:
        return
    target = (answer.value or 0.0) if answer.at_least is None else threshold(answer.at_least)
    able = answerer.points.subset(answerer.points.value >= target)
    order = np.lexsort((able.variance, able.mean))
    steadier = order[np.diff(np.minimum.accumulate(able.variance[order]), prepend=np.inf) < 0]
    rivals = able.subset(steadier[spread(len(steadier), _MOST_STEPS)])
    label = "Selections that reach the value"
    panel.plot(np.sqrt(rivals.variance), rivals.mean, "o", ms=4, color=_BLUE, label=label)
    place = math.sqrt(answer.variance), answer.mean
    _mark(panel, *place)
    if answer.variance:
        k = (answer.cost - answer.mean) / place[0]
        panel.axline(place, slope=-k, color=_GREY, ls="--", lw=1, label="Equal cost")


def _total_cost(panel: "Axes", answer: AnswerData, distribution: str) -> None:
    shape = "" if distribution == "normal" else ", if it were Normal"
    panel.set(title=f"The total cost{shape}", xlabel="Total cost", ylabel="Likelihood", yticks=[])
    panel.locator_params("x", nbins=5)
    if answer.mean is None or answer.variance is None or answer.cost is None:
        return
    limit = answer.cost if answer.budget is None else answer.budget
    if answer.variance:
        scores = np.linspace(-4.5, 4.5, 361)
        total, height = answer.mean + scores * math.sqrt(answer.variance), np.exp(-(scores**2) / 2)
        panel.fill_between(total, height, color=_BLUE, alpha=0.2, lw=0)
        panel.fill_between(total[total >= limit], height[total >= limit], color=_ORANGE, alpha=0.6)
        panel.plot(total, height, color=_BLUE)
    else:
        panel.vlines(answer.mean, 0, 1, color=_BLUE, lw=4, label="Certain cost")
    name = "Budget needed" if answer.budget is None else "Budget"
    panel.axvline(limit, color=_ORANGE, label=f"{name}: {wording.amount(limit)}")
    panel.set_ylim(0, 1.25)


def _observed_totals(panel: "Axes", answerer: Answerer, answer: AnswerData) -> None:
    panel.set(title="The total cost in the history", xlabel="Total cost", ylabel="Rows")
    panel.locator_params("x", nbins=5)
    subject = answerer.subject
    if answer.cost is None or subject.history is None:
        return
    totals = subject.history.totals(positions(answer.items, subject.ids))
    totals = totals[~np.isnan(totals)]
    limit = answer.cost if answer.budget is None else answer.budget
    edges = np.histogram_bin_edges(np.append(totals, limit), 40).tolist()
    parts = [totals[totals <= limit], totals[totals > limit]]
    panel.hist(parts, edges, stacked=True, color=[_BLUE, _ORANGE], alpha=0.5)
    name = "Budget needed" if answer.budget is None else "Budget"
    panel.axvline(limit, color=_ORANGE, label=f"{name}: {wording.amount(limit)}")


def _mark(panel: "Axes", across: float | None, up: float | None) -> None:
    if across is not None and up is not None:
        panel.plot(across, up, "D", color=_ORANGE, mec="white", ms=9, label="This decision")


def _finish(panel: "Axes") -> None:
    panel.spines[["top", "right"]].set_visible(False)
    panel.grid(color="#e6e9ee")
    panel.set_axisbelow(True)
    panel.set_title(panel.get_title(), fontsize=11, weight="bold", pad=12)
    if any(np.size(line.get_xdata()) for line in panel.lines):
        panel.legend(fontsize=9, framealpha=0.9, edgecolor="none")
    else:
        panel.set(xticks=[], yticks=[])
        panel.text(0.5, 0.5, "No selection to show", ha="center", transform=panel.transAxes)

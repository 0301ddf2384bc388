"""From a front's points and bounds to an answer with its status, bound and gap."""

import math
from dataclasses import dataclass, replace

import numpy as np

from chancefront.front import picking
from chancefront.front.answer import AnswerData
from chancefront.front.bounds import TOLERANCE, Bounds
from chancefront.front.picking import Pick
from chancefront.front.points import Points
from chancefront.front.question import Question, threshold
from chancefront.problems.risk import confidence_of_risk, factor, risk_of_factor
from chancefront.problems.subject import Subject

_ADVICE = "give the run more time or evaluations, or use the algorithm auto"


@dataclass(frozen=True)
class Answerer:
    subject: Subject
    points: Points
    bounds: Bounds
    complete: bool  # the points hold an optimum for every question
    distribution: str

    def answer(self, question: Question) -> AnswerData:
        at_least, budget, risk = question.at_least, question.budget, question.risk
        blank = AnswerData(risk=risk, at_least=at_least, budget=budget, status="not_found")
        at_least = None if at_least is None else threshold(at_least)
        if at_least is not None and (reason := self._beyond_reach(at_least)):
            return replace(blank, status="infeasible", note=reason)
        if at_least is not None and budget is not None:
            return self._most_reliable(blank, at_least, budget)
        assert risk is not None
        k = factor(risk, self.distribution)
        if at_least is not None:
            return self._cheapest(blank, at_least, k)
        assert budget is not None
        return self._most_value(blank, budget, k)

    def _cheapest(self, blank: AnswerData, at_least: float, k: float) -> AnswerData:
        pick = picking.cheapest(self.points, self.subject, at_least, k)
        bound = self._least_cost(at_least, k)
        if pick is None:
            return replace(blank, bound=bound, note=self._not_reached(at_least))
        cost = pick.cost(k)
        bound = cost if self.complete else bound
        return _graded(self._filled(blank, pick, cost), cost, _lower(bound, cost))

    def _most_value(self, blank: AnswerData, budget: float, k: float) -> AnswerData:
        subject = self.subject
        pick = picking.most_value(self.points, subject, budget, k)
        if pick is None:
            mean, variance = subject.sums(subject.required)
            least = mean + k * math.sqrt(variance)
            if least > budget:
                note = f"the required items alone cost {least:,.10g}, which is over the budget"
                return replace(blank, status="infeasible", note=note)
            return replace(blank, note=f"no selection within the budget was found: {_ADVICE}")
        bound = pick.value if self.complete or self._nothing_more_fits(pick, budget, k) else None
        if bound is None and subject.grid and subject.top_level is not None and len(self.bounds):
            reached = min(subject.grid.level(pick.value), subject.top_level)
            bound = subject.grid.value(
                self.bounds.most_level(budget, k, reached, subject.top_level)
            )
        return _graded(self._filled(blank, pick, pick.cost(k)), pick.value, bound)

    def _nothing_more_fits(self, pick: Pick, budget: float, k: float) -> bool:
        """Whether the required items are all there is room for, which needs no solver to prove."""
        subject = self.subject
        if subject.grid is None or len(pick.items) > subject.required.sum():
            return False
        free = ~subject.required & ~subject.forbidden
        deviations = np.sqrt(pick.variance + subject.variance[free])
        return bool(np.all(pick.mean + subject.mean[free] + k * deviations > budget * (1 + 1e-14)))

    def _most_reliable(self, blank: AnswerData, at_least: float, budget: float) -> AnswerData:
        pick = picking.most_reliable(self.points, self.subject, at_least, budget)
        if pick is None:
            return self._under_half(blank, at_least, budget)
        margin = float(picking.margins(pick.mean, pick.variance, budget))
        risk = risk_of_factor(margin, self.distribution)
        answer = self._filled(
            replace(blank, risk=risk), pick, budget if pick.variance else pick.mean
        )
        if self.subject.grid is None:
            return answer
        if self.complete or not pick.variance:
            return _graded(answer, confidence_of_risk(risk), confidence_of_risk(risk))
        if not len(self.bounds):
            return answer
        corners = self.bounds.corners(self.subject.grid.level(at_least))
        most = max(margin, float(picking.margins(*corners, budget).max()))
        bound = confidence_of_risk(risk_of_factor(most, self.distribution))
        answer = _graded(answer, confidence_of_risk(risk), bound)
        # Near 1 all confidences look alike, so the proof must hold for the margin as well.
        return (
            answer
            if most - margin <= TOLERANCE * max(margin, 1)
            else replace(answer, status="feasible")
        )

    def _under_half(self, blank: AnswerData, at_least: float, budget: float) -> AnswerData:
        pick = picking.cheapest(self.points, self.subject, at_least, 0.0)
        if pick is None:
            return replace(blank, note=self._not_reached(at_least))
        least = f"the least expected cost found is {pick.mean:,.10g}"
        if self.complete or (self._least_cost(at_least, 0.0) or 0.0) > budget:
            note = f"no expected cost fits the budget, so the confidence is under 1/2: {least}"
            return replace(blank, status="infeasible", bound=0.5, note=note)
        return replace(blank, note=f"every selection found has a confidence under 1/2: {least}")

    def _least_cost(self, at_least: float, k: float) -> float | None:
        if self.subject.grid is None or not len(self.bounds):
            return None
        return self.bounds.least_cost(self.subject.grid.level(at_least), k)

    def _beyond_reach(self, at_least: float) -> str:
        subject = self.subject
        if subject.grid is None or subject.top_level is None:
            return ""
        if at_least <= (most := subject.grid.value(subject.top_level)):
            return ""
        reason = f"the most that can be reached is {most:,.15g}"
        return f"{subject.out_of_reach}; {reason}" if subject.out_of_reach else reason

    def _not_reached(self, at_least: float) -> str:
        best = f" (the best has {self.points.value.max():,.15g})" if len(self.points) else ""
        return f"no selection with a value of {at_least:,.12g} was found{best}: {_ADVICE}"

    def _filled(self, blank: AnswerData, pick: Pick, cost: float) -> AnswerData:
        ids = self.subject.ids
        return replace(
            blank,
            status="feasible",
            cost=cost,
            mean=pick.mean,
            variance=pick.variance,
            value=pick.value,
            items=[ids[item] for item in pick.items.tolist()],
        )


def _lower(bound: float | None, cost: float) -> float | None:
    return None if bound is None else min(bound, cost)


def _graded(answer: AnswerData, reached: float, bound: float | None) -> AnswerData:
    if bound is None:
        return answer
    gap = 0.0 if bound == reached else abs(bound - reached) / reached if reached else None
    proven = gap is not None and gap <= TOLERANCE
    return replace(answer, status="optimal" if proven else "feasible", bound=bound, gap=gap)

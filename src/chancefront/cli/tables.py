"""Answers side by side in a terminal."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from rich import box
from rich.table import Table
from rich.text import Text

from chancefront.display import wording
from chancefront.front.answer import AnswerData, Status
from chancefront.front.data import FrontData
from chancefront.front.question import Question
from chancefront.kinds import KINDS
from chancefront.problems.subject import Subject

Row: TypeAlias = dict[str, str | Text]  # cells by their headings

_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "not_found": "red"}
_LEAST_RISK_IN_NINES = 1e-6
_OVERVIEW_SHARES = (0.1, 0.25, 0.5, 0.75, 0.9, 1.0)
_OVERVIEW_RISKS = 4  # as many columns of costs as a terminal has room for


def verdict(status: Status) -> Text:
    return Text(wording.STATUS_LABELS[status], style=_COLOURS[status])


def answers_table(answers: Sequence[AnswerData], subject: Subject) -> Table:
    """A numbered row for each answer."""
    return _table([{"#": str(n), **_figures(a, subject)} for n, a in enumerate(answers, 1)])


def overview_table(front: FrontData, risks: Sequence[float]) -> Table:
    """The least cost at a few levels, spread over the values that the front reaches."""
    values = front.points.value
    low, high = min(float(values.min()), 0.0), float(values.max())
    targets = [high - (1 - share) * (high - low) for share in _OVERVIEW_SHARES]
    levels = dict.fromkeys(float(values[values >= target].min()) for target in targets)
    return _table([_overview_row(front, level, risks[:_OVERVIEW_RISKS]) for level in levels])


def _overview_row(front: FrontData, level: float, risks: Sequence[float]) -> Row:
    answers = {risk: front.answer(Question(at_least=level, risk=risk)) for risk in risks}
    costs = {f"Cost at\n{_confidence(r)}": _amount(a.cost) for r, a in answers.items()}
    least_proven = max(answers.values(), key=lambda a: math.inf if a.gap is None else a.gap)
    return {_value_heading(front.subject): _amount(level), **costs, "Proof": _proof(least_proven)}


def _table(rows: Sequence[Row]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in rows[0]:
        # In a narrow terminal, cells break only between words: half a figure is a wrong figure.
        words = " ".join([heading, *(str(row[heading]) for row in rows)]).split()
        left = heading in ("Asked", "Proof")
        table.add_column(
            heading, justify="left" if left else "right", min_width=max(map(len, words))
        )
    for row in rows:
        table.add_row(*row.values())
    return table


def _asked(answer: AnswerData) -> str:
    goals = ("reach", answer.at_least), ("budget", answer.budget)
    return ", ".join(f"{word} {wording.amount(goal)}" for word, goal in goals if goal is not None)


def _figures(answer: AnswerData, subject: Subject) -> Row:
    count = f"{len(answer.items):,}" if answer.found else ""
    return {
        "Asked": _asked(answer),
        "Confidence": "" if answer.risk is None else _confidence(answer.risk),
        "Cost": _amount(answer.cost),
        "Expected": _amount(answer.mean),
        _value_heading(subject): _amount(answer.value),
        **({} if KINDS[subject.kind].value == "count" else {"Chosen": count}),
        "Proof": _proof(answer),
    }


def _confidence(risk: float) -> str:
    """Rows of nines are too hard to tell apart."""
    return f"1-{risk:.3g}" if 0 < risk < _LEAST_RISK_IN_NINES else wording.confidence_text(risk)


def _value_heading(subject: Subject) -> str:
    return wording.value_name(subject).replace(" ", "\n")


def _amount(number: float | None) -> str:
    return "" if number is None else wording.amount(number)


def _proof(answer: AnswerData) -> Text:
    if answer.status == "feasible" and answer.gap is not None and 0 < answer.gap < 1:
        return Text(f"Within {wording.percent(answer.gap)}", style=_COLOURS["feasible"])
    return verdict(answer.status)

"""What a notebook or a prompt shows. In the HTML, every piece of text passes through `_text`."""

from collections.abc import Iterable, Sequence
from html import escape

from chancefront.display import wording
from chancefront.display.views import spread, staircase
from chancefront.front.answer import AnswerData
from chancefront.front.data import FrontData
from chancefront.problems.ids import counted
from chancefront.problems.risk import DEFAULT_RISK
from chancefront.problems.subject import Subject

_MOST_ANSWERS = 60
_MOST_STEPS = 12
_MOST_REPR_ITEMS = 20


def answer_repr(answer: AnswerData) -> str:
    """The fields that are set, with a long list of items cut short."""
    parts = {name: repr(value) for name, value in vars(answer).items() if name != "items"}
    parts = {name: text for name, text in parts.items() if text not in ("None", "''", "[]")}
    names = [repr(item) for item in answer.items[:_MOST_REPR_ITEMS]]
    if len(answer.items) > len(names):
        names.append(f"... {len(answer.items):,} in all")
    parts["items"] = f"[{', '.join(names)}]"
    return f"Answer({', '.join(f'{name}={text}' for name, text in parts.items())})"


def answer_html(
    answer: AnswerData, subject: Subject | None = None, distribution: str | None = None
) -> str:
    words = wording.describe(answer, subject, distribution)
    lines = [
        f"<p><i>{_text(words.question)}</i></p>",
        f"<p><b>{_text(words.decision)}</b> {_text(words.meaning)}</p>",
        _paragraph(f"{wording.STATUS_LABELS[answer.status]}. {words.proof}"),
    ]
    if answer.items:
        lines.append(_paragraph(f"Chosen: {wording.item_list(answer.items)}"))
    return _block(lines)


def result_html(answers: Sequence[AnswerData], front: FrontData) -> str:
    if not answers:
        return front_html(front)
    subject, record = front.subject, front.record
    lines = [answer_html(answers[0], subject, record.distribution)]
    if len(answers) > 1:
        heads = ["At least", "Budget", "Confidence", "Status", "Cost"]
        heads += [wording.value_name(subject), "Gap", "Chosen"]
        lines.append(_table(heads, map(_answer_row, answers[:_MOST_ANSWERS])))
    if len(answers) > _MOST_ANSWERS:
        lines.append(_paragraph(f"The first {_MOST_ANSWERS} of {len(answers):,} answers."))
    return _block([*lines, _paragraph(_summary(front))])


def front_html(front: FrontData) -> str:
    subject, points = front.subject, front.points
    lines = [_paragraph(_summary(front))]
    if len(points):
        answerer = front.answerer()
        stairs = staircase(points, answerer.factors(DEFAULT_RISK))
        steps = stairs[spread(len(stairs), _MOST_STEPS)]
        shown, costs = points.subset(steps), answerer.costs(DEFAULT_RISK)[steps]
        columns = shown.value, costs, shown.mean, shown.variance**0.5
        heads = [
            wording.value_name(subject),
            f"Least cost found at {wording.confidence_text(DEFAULT_RISK)}",
            "Expected cost",
            "Standard deviation",
        ]
        lines.append(_table(heads, (map(wording.amount, r) for r in zip(*columns, strict=True))))
    hint = "Ask it with cheapest, most_value or most_reliable; see all with plot or to_frame."
    return _block([*lines, _paragraph(hint)])


def _summary(front: FrontData) -> str:
    subject, points, record = front.subject, front.points, front.record
    return (
        f"A front of {counted(len(points), 'selection')} from "
        f"{counted(len(subject.ids), wording.item_noun(subject))} ({subject.kind}), "
        f"found by {record.algorithm} in {record.seconds:,.2f} s with seed {record.seed}."
    )


def _answer_row(answer: AnswerData) -> list[str]:
    def amount(number: float | None) -> str:
        return "" if number is None else wording.amount(number)

    return [
        amount(answer.at_least),
        amount(answer.budget),
        "" if answer.risk is None else wording.confidence_text(answer.risk),
        answer.status,
        amount(answer.cost),
        amount(answer.value),
        "" if answer.gap is None else wording.percent(answer.gap),
        wording.item_list(answer.items, 6) if answer.found else answer.note,
    ]


def _table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', heads)}</thead><tbody>{body}</tbody></table>"


def _block(lines: Iterable[str]) -> str:
    # These classes tell MathJax 2 and 3 to leave an id such as $x$ alone.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</div>'


def _paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def _text(text: str) -> str:
    """Escaped, with each dollar in an element of its own so that no two of them pair up."""
    return escape(text).replace("$", "<span>$</span>")

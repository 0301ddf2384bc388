"""An answer in plain words, for the terminal, notebooks and the page.

Everything here is plain text: whoever shows it escapes it. `report/assets/wording.js` says the
same in the browser, and a test holds the two together.
"""

import math
from collections.abc import Hashable, Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal, localcontext
from typing import NamedTuple

from chancefront.front.answer import AnswerData
from chancefront.kinds import KINDS, Kind
from chancefront.problems.ids import counted
from chancefront.problems.subject import Subject

_LARGE_ODDS = (
    (10**15, "quadrillion"),
    (10**12, "trillion"),
    (10**9, "billion"),
    (10**6, "million"),
)
_LEAST_SHOWN_RISK = 1e-18  # a confidence with more nines than this cannot be read

STATUS_LABELS = {
    "optimal": "Proven best",
    "feasible": "Best found",
    "infeasible": "Proven impossible",
    "not_found": "No answer found",
}


class Wording(NamedTuple):
    """Whole sentences. `meaning` is empty where nothing is chosen."""

    question: str  # what was asked
    decision: str  # what to pick and what it costs, or why there is nothing to pick
    meaning: str  # what the confidence promises, and on what assumption
    proof: str  # how far from the best the answer can be


def describe(
    answer: AnswerData, subject: Subject | None = None, distribution: str | None = None
) -> Wording:
    """The words for an answer. They are more specific with its front's subject and distribution."""
    if not answer.found:
        reason = answer.note[:1].upper() + answer.note[1:]
        proof = (
            "It is proven that no selection meets this demand."
            if answer.status == "infeasible"
            else "The search ended without an answer, but one may exist."
        )
        return Wording(_question(answer, subject), f"{reason}.", "", proof)
    return Wording(
        _question(answer, subject),
        _decision(answer, subject),
        _meaning(answer, distribution),
        _proof(answer),
    )


def amount(number: float) -> str:
    """A cost or value to six digits, and never rounded by more than half a unit.

    >>> amount(37694.2149), amount(22.326348), amount(1234567.8), amount(0.00012345678)
    ('37,694.2', '22.3263', '1,234,568', '0.000123457')
    """
    return _digits(_decimal(number), 6)


def percent(share: float) -> str:
    """A share such as a gap, to three digits.

    >>> percent(0.012345)
    '1.23%'
    """
    return _digits(_decimal(share) * 100, 3) + "%"


def confidence_text(risk: float) -> str:
    """The confidence as a percentage, with as many nines as it takes.

    >>> confidence_text(0.05), confidence_text(1e-16), confidence_text(0.000123456)
    ('95%', '99.99999999999999%', '99.9877%')
    """
    if 0 < risk < _LEAST_SHOWN_RISK:
        return f"over {confidence_text(_LEAST_SHOWN_RISK)}"
    return f"{(100 - _rounded(_decimal(risk) * 100, 3)).normalize():f}%"


def odds(risk: float) -> str:
    """A risk above 0 as a frequency.

    >>> odds(0.05), odds(0.3), odds(1e-10)
    ('1 time in 20', '1 time in 3.33', '1 time in 10 billion')
    """
    if risk < _LEAST_SHOWN_RISK:
        return f"less than {odds(_LEAST_SHOWN_RISK)}"
    times = _rounded(_decimal(1 / risk), 3)
    for size, name in _LARGE_ODDS:
        if times >= size:
            return f"1 time in {_digits(times / size, 3)} {name}"
    return f"1 time in {_digits(times, 3)}"


def kind_of(subject: Subject | None) -> Kind:
    """An answer that is shown without its front is told in the plainest words."""
    return KINDS[subject.kind if subject else "custom"]


def item_noun(subject: Subject | None) -> str:
    """What is chosen, such as `node`, `set` or `item`."""
    return kind_of(subject).noun


def value_name(subject: Subject | None) -> str:
    """What the value counts, as the heading of a column or an axis."""
    kind = kind_of(subject)
    if kind.value == "count":
        return "Items chosen"
    if subject is None or kind.value != "cover":
        return "Value"
    return "Weight covered" if subject.weighted else f"{kind.element_noun.capitalize()}s covered"


def item_list(items: Sequence[Hashable], most: int = 40) -> str:
    """The first ids, and how many more there are.

    >>> item_list("abcd", 2), item_list([])
    ('a, b and 2 more', 'nothing')
    """
    names = ", ".join(str(item) for item in items[:most]) if len(items) else "nothing"
    return f"{names} and {len(items) - most:,} more" if len(items) > most else names


def _question(answer: AnswerData, subject: Subject | None) -> str:
    at_least, budget, risk = answer.at_least, answer.budget, answer.risk
    if at_least is not None and budget is not None:
        return (
            f"What is the safest way to {_aim(at_least, subject)} "
            f"within a budget of {amount(budget)}?"
        )
    assert risk is not None
    sure = f"at {confidence_text(risk)} confidence"
    if at_least is not None:
        return f"What is the cheapest way to {_aim(at_least, subject)}, {sure}?"
    assert budget is not None
    return f"What is the most that a budget of {amount(budget)} buys, {sure}?"


def _aim(value: float, subject: Subject | None) -> str:
    kind = kind_of(subject)
    if subject is None or kind.value == "sum":
        return f"reach a value of {amount(value)}"
    if kind.value == "count":
        return f"have {amount(value)} item{'' if value == 1 else 's'}"
    assert subject.grid is not None and subject.total_level is not None
    total = subject.grid.value(subject.total_level)
    if subject.weighted:
        return f"cover a weight of {amount(value)} out of {amount(total)}"
    share = "all" if value == total else f"{amount(value)} of the"
    return f"cover {share} {amount(total)} {kind.element_noun}s"


def _decision(answer: AnswerData, subject: Subject | None) -> str:
    assert answer.value is not None and answer.cost is not None and answer.risk is not None
    if not answer.items:
        return "Choose nothing, at no cost."
    choice = f"Choose {counted(len(answer.items), item_noun(subject))}"
    if kind_of(subject).value != "count":
        choice += f" to {_aim(answer.value, subject)}"
    if not answer.variance:
        return f"{choice}. The total cost is {amount(answer.cost)}."
    return (
        f"{choice}. The total cost stays within {amount(answer.cost)} "
        f"with {confidence_text(answer.risk)} confidence."
    )


def _meaning(answer: AnswerData, distribution: str | None) -> str:
    assert answer.mean is not None and answer.cost is not None and answer.risk is not None
    if not answer.variance:
        return "The chosen costs have no variance, so the total is certain." if answer.items else ""
    how_often = odds(answer.risk)
    if answer.risk >= _LEAST_SHOWN_RISK:
        how_often = f"{'about' if distribution == 'normal' else 'at most'} {how_often}"
    assumption = {
        "normal": ", if the costs are independent and Normal",
        "any": ", whatever the shape of the costs, if they are independent",
        None: "",
    }[distribution]
    return (
        f"Expect to pay {amount(answer.mean)}, give or take {amount(math.sqrt(answer.variance))}. "
        f"The total goes over {amount(answer.cost)} {how_often}{assumption}."
    )


def _proof(answer: AnswerData) -> str:
    if answer.at_least is not None and answer.budget is not None:
        better, limit = "is safer", "has a confidence above"
    elif answer.at_least is not None:
        better, limit = "does this for less", "does this for less than"
    else:
        better, limit = "within the budget gives more", "within the budget gives more than"
    if answer.status == "optimal":
        return f"It is proven that no selection {better}."
    if answer.bound is None or (answer.bound == 0 and answer.budget is None):
        return "This is the best selection found. There is no proof of how close to the best it is."
    if answer.at_least is not None and answer.budget is not None:
        if answer.bound == 1:
            return "This is the safest selection found. A safer one may exist."
        # The bound is a confidence, which has lost the digits of a very small risk.
        bound = confidence_text(float(_rounded(1 - _decimal(answer.bound), 3, ROUND_FLOOR)))
        return f"This is the safest selection found. It is proven that none {limit} {bound}."
    gap = "" if answer.gap is None else f", so the best is at most {percent(answer.gap)} away"
    return f"It is proven that no selection {limit} {amount(answer.bound)}{gap}."


def _decimal(number: float) -> Decimal:
    return Decimal(repr(float(number)))


def _rounded(number: Decimal, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    with localcontext(prec=digits, rounding=rounding):
        return +number


def _digits(number: Decimal, digits: int) -> str:
    """At least `digits` significant digits and every digit before the point, with commas."""
    rounded = _rounded(number, max(digits, number.adjusted() + 1))
    return f"{rounded.normalize() if rounded else Decimal(0):,f}"

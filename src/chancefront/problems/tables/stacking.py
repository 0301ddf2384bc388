"""Headers that take two rows: groups above their columns, or units below them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from chancefront.problems.tables import headers, numerals

_YEAR = re.compile(r"(19|20)\d\d")


def continues_header(upper: Sequence[str], lower: Sequence[str], data: Sequence[Any]) -> bool:
    """Whether the row below a header is its second row, to judge by the `data` further below."""
    above_numbers = [
        name for name, cell in zip(lower, data, strict=False) if name and numerals.is_number(cell)
    ]
    if not above_numbers or list(filter(None, upper)) == list(filter(None, lower)):
        return False
    interlock = not lower[0] and any(low and not up for up, low in _pairs(upper, lower))
    if any(numerals.is_number(n) and not (interlock and _YEAR.fullmatch(n)) for n in lower):
        return False
    wrapped = any(
        up and low and headers.is_known(f"{up} {low}") for up, low in _pairs(upper, lower)
    )
    return interlock or wrapped or any(_is_header_word(name) for name in above_numbers)


def stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """One name for each column. A name above spans the columns up to the next, as if merged.

    >>> stacked(["Project", "Cost", "", "Benefit", ""], ["", "Mean", "SD", "Mean", "SD"])
    ['Project', 'Cost Mean', 'Cost SD', 'Benefit', 'Benefit SD']
    >>> stacked(["Name", "Expected", "SD"], ["", "cost", "k€"])
    ['Name', 'Expected cost', 'SD (k€)']
    """
    names, group, repeats = [], "", Counter(map(headers.key, lower))
    for up, low in _pairs(upper, lower):
        group = (up or group) if low else ""
        names.append(_name(group, low, repeats[headers.key(low)] > 1) if group else up or low)
    return names


def _name(group: str, low: str, is_repeated: bool) -> str:
    both = f"{group} {low}"
    if headers.is_unit(low):
        return f"{group} ({low.strip('()[]')})"
    if headers.goes_by("value", group):
        # The spread or range of a benefit must not pass for that of the cost.
        is_centre = any(headers.goes_by(role, low) for role in ("mean", "likely"))
        is_centre |= headers.percentile(low) == 50
        return group if is_centre else low if headers.goes_by("value", low) else both
    if headers.is_known(both):
        return both
    if _is_header_word(low) and (not is_repeated or headers.goes_by("mean", group)):
        unit = "" if headers.unit(low) else headers.unit(group)
        return f"{low} ({unit})" if unit and "%" not in low else low
    return both if is_repeated else low


def _is_header_word(name: str) -> bool:
    return headers.is_known(name) or headers.is_unit(name) or bool(headers.percentile(name))


def _pairs(upper: Sequence[str], lower: Sequence[str]) -> list[tuple[str, str]]:
    return list(zip_longest(upper, lower, fillvalue=""))

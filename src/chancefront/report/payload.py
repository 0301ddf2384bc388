"""The data that the page's script reads. `assets/front.js` is the other end."""

import base64
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chancefront.display import wording
from chancefront.display.views import RISK_LADDER, opening_question
from chancefront.front.answer import AnswerData
from chancefront.front.bounds import Bounds
from chancefront.front.data import FrontData
from chancefront.problems.subject import Subject
from chancefront.report.excerpt import Excerpt


def payload(front: FrontData, excerpt: Excerpt) -> dict[str, Any]:
    subject, points, listed = front.subject, excerpt.points, excerpt.listed
    questions = front.record.questions
    return {
        "subject": _subject(subject),
        "distribution": front.record.distribution,
        "complete": excerpt.complete,
        "ladder": RISK_LADDER,
        "opening": asdict(opening_question(front.points, front.record)),
        "asked": [
            {"question": asdict(question), "answer": _figures(answer)}
            for question, answer in zip(questions, excerpt.answers, strict=True)
        ],
        "points": {
            "mean": _packed(points.mean, "<f8"),
            "variance": _packed(points.variance, "<f8"),
            "value": _packed(points.value, "<f8"),
        },
        "selections": {
            "toggles": _packed(excerpt.toggles, "<u2"),
            "stops": _packed(excerpt.stops, "<u4"),
            "counts": _packed(excerpt.counts, "<u4"),
        },
        "items": {
            "ids": [str(subject.ids[item]) for item in listed.tolist()],
            "mean": _packed(subject.mean[listed], "<f8"),
            "variance": _packed(subject.variance[listed], "<f8"),
            "required": _packed(subject.required[listed], "u1"),
            "forbidden": _packed(subject.forbidden[listed], "u1"),
        },
        "bounds": _bounds(excerpt.bounds),
        "network": _network(subject) if len(listed) == len(subject.ids) else None,
    }


def _subject(subject: Subject) -> dict[str, Any]:
    grid = subject.grid
    required_mean, required_variance = subject.totals.of(subject.required)
    return {
        "value": wording.kind_of(subject).value,
        "elementNoun": wording.kind_of(subject).element_noun,
        "size": len(subject.ids),
        "weighted": subject.weighted,
        "noun": wording.item_noun(subject),
        "valueName": wording.value_name(subject),
        "outOfReach": subject.out_of_reach,
        "meanScale": subject.totals.decimal_scales[0],
        "varianceScale": subject.totals.decimal_scales[1],
        "requiredMean": required_mean,
        "requiredVariance": required_variance,
        # Levels go up to 2^62, which a JSON number would round.
        "grid": grid
        and {
            "step": str(grid.step),
            "scale": grid.scale,
            "total": str(subject.total_level),
            "top": str(subject.top_level),
        },
    }


def _figures(answer: AnswerData) -> dict[str, Any]:
    figures = replace(answer, items=[]).to_dict()
    del figures["items"], figures["confidence"]
    return figures


def _bounds(bounds: Bounds) -> dict[str, str]:
    order = np.argsort(bounds.price, kind="stable")
    return {
        "price": _packed(bounds.price[order], "<f8"),
        "levelHigh": _packed(bounds.level[order] >> 32, "<i4"),
        "levelLow": _packed(bounds.level[order] & 0xFFFFFFFF, "<u4"),
        "floor": _packed(bounds.floor[order], "<f8"),
        "slope": _packed(bounds.slope[order], "<f8"),
    }


def _network(subject: Subject) -> dict[str, str] | None:
    if subject.edges is None or not len(subject.ids):
        return None
    from chancefront.report.layout import layout

    places = layout(len(subject.ids), subject.edges)
    return {
        "x": _packed(places[:, 0], "<f4"),
        "y": _packed(places[:, 1], "<f4"),
        "edges": _packed(subject.edges, "<u2"),
    }


def _packed(array: ArrayLike, dtype: str) -> str:
    return base64.b64encode(np.asarray(array).astype(dtype).tobytes()).decode()

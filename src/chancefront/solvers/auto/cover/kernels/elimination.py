"""Dynamic programming along a plan: the best values for all sets that are not frozen."""

from typing import NamedTuple

import numpy as np

from chancefront.arrays import Floats, Ints, Mask
from chancefront.compiling import as_int64, kernel, step
from chancefront.solvers.auto.cover.kernels.incidence import Positions
from chancefront.solvers.auto.cover.kernels.ordering import Plan, scope_of

WIDEST = 24


class Tables(NamedTuple):
    """Bit i of an index into a step's table is the value of the i-th free set of its scope."""

    width: Ints
    start: Ints
    costs: Floats
    choices: Mask
    bit: Ints  # of each set, in the table being built
    sums: Floats
    lookup: Positions  # from the table being built into one that it takes in


@kernel
def optimise(plan: Plan, steps: int, weight: Floats, penalty: Floats, chosen: Mask) -> None:
    width, start = np.zeros(steps, np.int64), np.zeros(steps, np.int64)
    spare, next_spare = np.zeros(WIDEST + 1, np.int64), np.zeros(steps + 1, np.int64)
    room, entries, widest = _lay_out(plan, len(penalty), width, start, spare, next_spare)
    tables = Tables(
        width,
        start,
        np.empty(room),
        np.empty(entries, np.bool_),
        np.zeros(len(weight), np.int64),
        np.empty(2 << widest),
        np.empty(2 << widest, np.uint32),
    )
    _forward(plan, tables, weight, penalty, chosen)
    _backward(plan, tables, len(penalty), chosen)


@step
def _lay_out(
    plan: Plan, elements: int, width: Ints, start: Ints, spare: Ints, next_spare: Ints
) -> tuple[int, int, int]:
    """Place each table where a used-up one of its size was, so that most stay in the cache."""
    room = entries = widest = 0
    for at in range(len(width)):
        if plan.frozen[plan.order[at]]:
            continue
        for s in scope_of(plan, elements + at):
            width[at] += not plan.frozen[s]
        for factor in plan.buckets[plan.bucket_start[at] : plan.bucket_start[at + 1]]:
            child = factor - elements
            if child >= 0:
                next_spare[child + 1], spare[width[child]] = spare[width[child]], child + 1
        reused = spare[width[at]]
        if reused:
            start[at], spare[width[at]] = start[reused - 1], next_spare[reused]
        else:
            start[at] = room
            room += 1 << width[at]
        entries += 1 << width[at]
        widest = max(widest, width[at])
    return room, entries, widest


@step
def _forward(plan: Plan, tables: Tables, weight: Floats, penalty: Floats, chosen: Mask) -> None:
    elements, written = len(penalty), 0
    for at in range(len(tables.width)):
        own = plan.order[at]
        if plan.frozen[own]:
            continue
        size = as_int64(1)
        for s in scope_of(plan, elements + at):
            if not plan.frozen[s]:
                tables.bit[s] = size
                size *= 2
        tables.bit[own] = size
        without, within = tables.sums[:size], tables.sums[size : 2 * size]
        for entry in range(size):
            without[entry], within[entry] = 0.0, weight[own]
        for factor in plan.buckets[plan.bucket_start[at] : plan.bucket_start[at + 1]]:
            if factor < elements:
                _add_penalty(plan, tables, factor, penalty[factor], size, chosen)
            else:
                _add_table(plan, tables, factor, tables.start[factor - elements], 2 * size)
        costs, choices = tables.costs[tables.start[at] :], tables.choices[written:]
        for entry in range(size):
            costs[entry] = min(within[entry], without[entry])
            choices[entry] = within[entry] < without[entry]
        written += size


@step
def _add_penalty(
    plan: Plan, tables: Tables, e: int, penalty: float, size: int, chosen: Mask
) -> None:
    others = size - 1
    for s in scope_of(plan, e):
        if not plan.frozen[s]:
            others &= ~tables.bit[s]
        elif chosen[s]:
            return
    entry = others
    while entry:
        tables.sums[entry] += penalty
        entry = (entry - 1) & others
    tables.sums[0] += penalty


@step
def _add_table(plan: Plan, tables: Tables, factor: int, start: int, size: int) -> None:
    index, filled = tables.lookup, 1
    index[0] = 0
    while filled < size:
        stride, own_bit = 0, 1
        for s in scope_of(plan, factor):
            if not plan.frozen[s]:
                stride += own_bit * (tables.bit[s] == filled)
                own_bit *= 2
        upper = index[filled:]
        for entry in range(filled):
            upper[entry] = index[entry] + stride
        filled *= 2
    costs, sums = tables.costs[start:], tables.sums
    for entry in range(size):
        sums[entry] += costs[index[entry]]


@step
def _backward(plan: Plan, tables: Tables, elements: int, chosen: Mask) -> None:
    end = len(tables.choices)
    for at in range(len(tables.width) - 1, -1, -1):
        if plan.frozen[plan.order[at]]:
            continue
        entry, size = 0, 1
        for s in scope_of(plan, elements + at):
            if not plan.frozen[s]:
                entry += size * chosen[s]
                size *= 2
        end -= size
        chosen[plan.order[at]] = tables.choices[end + entry]

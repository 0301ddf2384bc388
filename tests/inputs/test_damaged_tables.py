"""Whatever happens to a table or a history, reading gives sound costs or an InputError."""

import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.mutation import survivors

import chancefront as cf

WORDS = ["Total", "\nSum,,,\n", "%", "$ -", "(3)", "1.480", "p90", "high", "\n,k€,k€\n", "1e308"]
SUBTOTALS = (
    "Project,Cost,,Value\n,Mean,SD,\nLand,,,\ngate,120,9,31\ntrees,250,12,47\nLand,370,15,78\n"
    "pond,410,5%,66\nWater total,410,,66\nTotal,780,,144\n* before tax\n"
)
TABLES = {
    "subtotals.csv": SUBTOTALS,
    "three-points.csv": "name;low;likely;high;npv\na;1,5;2;4;(3)\nb;1.200 €;1.300 €;2.000 €;7\n",
    "percentiles.tsv": "id\tp10\tp50\tp90\tscore\n1\t4\t5\t9\t1\n2\t0\t3\t6\t2\n",
    "shares.csv": 'id,cost,sd (%),value\na,"$1,200",10,$ -\nb,$30,25,4\nAverage,615,17.5,2\n',
}
HISTORIES = {
    "rows.csv": "id,jan,feb,Q1,Max\na,12,31,43,31\nb,40,5,45,40\nAll,52,36,88,52\n",
    "columns.csv": "month,a,b,Total\n1,12,31,43\n2,14,,14\n3,9,28,37\nTotal,35,59,94\n",
    "long.csv": "day,id,cost\n1,a,9\n1,b,4\n1,Total,13\n2,a,11\n2,b,8\n2,Total,19\n",
}


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    rows = [["id", "mean", "sd", "value"], ["a", 5, 0.1, 1], ["b", 7, 2, 2], ["Sum", "=SUM(B2:B3)"]]
    for row in rows:
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.active.row_dimensions[3].hidden = True
    book.active.merge_cells("E2:E3")
    book.save(buffer)
    return buffer.getvalue()


def parquet():
    columns = {"mean": [5.0, 7.0], "value": [1, 2], "ward": ["x", "y"]}
    return pd.DataFrame(columns, index=pd.RangeIndex(1, 3, name="id")).to_parquet()


def assert_sound(costs):
    amounts = np.r_[costs.mean, costs.variance]
    assert len(amounts) == 2 * len(costs) > 0
    assert np.all(amounts >= 0) and np.isfinite(amounts).all()


@pytest.mark.parametrize("name", [*TABLES, "book.xlsx", "frame.parquet"])
def test_damaged_tables(tmp_path, name):
    def read(path):
        return cf.read_problem("knapsack", path).costs

    sample = TABLES.get(name) or (workbook() if name.endswith("xlsx") else parquet())
    path = tmp_path / name
    path.write_bytes(sample.encode() if name in TABLES else sample)
    for costs in [read(path), *survivors(read, path, sample, pieces=WORDS)]:
        assert_sound(costs)


@pytest.mark.parametrize("name", HISTORIES)
def test_damaged_histories(tmp_path, name):
    def read(path):
        return cf.read_problem("cardinality", path, history=path).costs

    path = tmp_path / name
    path.write_text(HISTORIES[name])
    for costs in [read(path), *survivors(read, path, HISTORIES[name], pieces=WORDS)]:
        assert_sound(costs)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize(
    ("read", "text"),
    [(cf.Costs.from_table, SUBTOTALS), (cf.Costs.from_history, HISTORIES["columns.csv"])],
    ids=["table", "history"],
)
def test_frames_with_any_objects_in_their_cells(read, text):
    odd = [None, pd.NA, pd.NaT, np.inf, -1, 10**400, 1e308, True, 1j, b"x", [1], np.ones(2), *WORDS]
    chance, whole = random.Random(1), pd.read_csv(io.StringIO(text), dtype=object)
    for _ in range(80):
        frame = whole.copy()
        for _ in range(chance.choice([1, 2, 6])):
            frame.iat[tuple(map(chance.randrange, frame.shape))] = chance.choice(odd)
        try:
            assert_sound(read(frame))
        except cf.InputError as error:
            assert len(str(error).splitlines()) == 1

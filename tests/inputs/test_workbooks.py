"""What a workbook holds beyond its values: formulas, formats, hidden rows and merged cells."""

import io
import re
import zipfile

import openpyxl
import pytest

import chancefront as cf

HEADER = ["name", "mean", "sd"]


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def save(write):
    def save(book, results=(), *, calculated=False):
        """Save a workbook with results for its formulas, as a library or a spreadsheet would."""
        whole, changed, left = io.BytesIO(), io.BytesIO(), iter(results)
        book.save(whole)
        with zipfile.ZipFile(whole) as old, zipfile.ZipFile(changed, "w") as new:
            for name in old.namelist():
                part = old.read(name).decode()
                part = re.sub(r"</f><v ?/?>(</v>)?", lambda _: f"</f><v>{next(left, '')}</v>", part)
                new.writestr(name, part.replace('fullCalcOnLoad="1"', "") if calculated else part)
        return write("book.xlsx", changed.getvalue())

    return save


FORMULAS = [HEADER, ["gate", 120, "=B2/10"], ["pond", 410, "=B3-410"]]


@pytest.mark.parametrize("results", [(), (0, 0)], ids=["no result", "placeholders"])
def test_formulas_that_were_never_calculated_are_refused(save, refusal, results):
    message = refusal(cf.read_costs, save(book_of(*FORMULAS), results))
    assert "row 2, column 'sd': the formula '=B2/10' was never calculated: open" in message


@pytest.mark.parametrize(
    ("results", "calculated"), [((12, 0), True), ((0, 0), True), ((12, 0), False)]
)
def test_a_true_zero_is_read(save, results, calculated):
    costs = cf.read_costs(save(book_of(*FORMULAS), results, calculated=calculated))
    assert costs.variance.tolist() == [results[0] ** 2, 0]
    assert bool(costs.notes) != calculated


def test_uncalculated_formulas_do_no_harm_where_they_are_not_read(save):
    rows = [[*HEADER, "ratio"], ["gate", 120, 3, "=C2/B2"], ["pond", 410, 4, "=C3/B3"]]
    costs = cf.read_costs(save(book_of(*rows, ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"])))
    assert costs.ids == ["gate", "pond"]


def test_an_uncalculated_column_of_a_history_is_not_skipped(save, refusal):
    path = save(book_of(["id", "jan", "feb", "mar"], ["a", 1, 2, "=B2*2"], ["b", 3, 5, "=B3*2"]))
    assert "never calculated" in refusal(cf.read_costs, path, history=True)


def test_a_formula_that_adds_up_its_column_marks_a_total(save):
    book = book_of(HEADER, ["a", 1, 1], ["b", 2, 1], ["c", "=SUM(B2:B3)", 1], ["d", 7, 1])
    assert cf.read_costs(save(book, [3], calculated=True)).ids == ["a", "b", "d"]


@pytest.mark.parametrize(
    ("cell", "form", "sd"), [(0.15, "0%", 30), (1, "0.0%", 200), (15, '0"%"', 30), (15, "0_%", 15)]
)
def test_a_deviation_that_is_formatted_as_percent(save, cell, form, sd):
    book = book_of(HEADER, ["gate", 200, cell])
    book.active["C2"].number_format = form
    assert cf.read_costs(save(book)).variance[0] == pytest.approx(sd**2)


def test_hidden_rows_count_with_a_note(save):
    book = book_of(HEADER, ["gate", 120, 3], ["pond", 410, 4], ["Total", 530, 5])
    for row in (3, 4):
        book.active.row_dimensions[row].hidden = True
    costs = cf.read_costs(save(book))
    assert costs.ids == ["gate", "pond"]
    assert "hidden rows count like any other: 3;" in costs.notes[1]


def test_merged_cells_in_the_header_and_down_a_column(save):
    rows = [["Item", "Cost", None], [None, "Mean", "SD"], ["gate", 120, 3], ["pond", 410, 4]]
    book = book_of(*rows)
    book.active.merge_cells("A1:A2")
    book.active.merge_cells("B1:C1")
    assert cf.read_costs(save(book)).variance.tolist() == [9, 16]
    book = book_of(["id", "cost"], ["a", 1], [None, 3], ["b", 5], [None, 9])
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("A4:A5")
    assert cf.read_costs(save(book), history=True).mean.tolist() == [2, 7]


def test_a_format_in_the_last_cell_of_the_sheet_adds_nothing(save):
    book = book_of(HEADER, ["gate", 120, 3])
    book.active["XFD1048576"].number_format = "0.00"
    assert cf.read_costs(save(book)).ids == ["gate"]

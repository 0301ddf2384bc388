"""Rows and columns of totals are passed over, and items that resemble them are not."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

import chancefront as cf

HEADER = "name,mean,sd,value\n"
LAND = "paths,120,9,31\ntrees,250,12,47\n"  # together 370, 15 and 78
WATER = "pond,410,20,66\nweir,330,21,52\n"  # together 740, 29 and 118
MEANS = {"paths": 120, "trees": 250, "pond": 410, "weir": 330}


def means(costs):
    return dict(zip(costs.ids, costs.mean.tolist(), strict=True))


@pytest.fixture(params=["file", "pandas", "polars"])
def read(request, write):
    def read(text, *, history=False, **options):
        if request.param == "file":
            return cf.read_costs(write("t.csv", text), history=history, **options)
        frame = (pd if request.param == "pandas" else pl).read_csv(io.StringIO(text))
        return (cf.Costs.from_history if history else cf.Costs.from_table)(frame, **options)

    return read


@pytest.mark.parametrize(
    "label",
    [
        *("Total", "TOTAL COST:", "Grand total (€)", "Gesamtsumme", "Total général", "Razem"),
        *("Итого", "合計", "All projects", "Parks programme", "Yekûn", ""),
    ],
)
@pytest.mark.parametrize("sd", ["62", "33", ""], ids=["summed", "root of squares", "blank"])
def test_a_grand_total_under_any_name_at_either_end(read, label, sd):
    total = f"{label},1110,{sd},196\n"
    for rows in (LAND + WATER + total, total + LAND + WATER):
        costs = read(HEADER + rows)
        assert means(costs) == MEANS
        assert len(costs.notes) == 1 and "left out as totals" in costs.notes[0]


LAYOUTS = {
    "below": "{land}Land total,370,15,78\n{water}Water total,740,29,118\nTotal,1110,33,196\n",
    "above": "Total,1110,33,196\nTotal land,370,15,78\n{land}Total water,740,29,118\n{water}",
    "unlabelled below": "{land}Land,370,15,78\n{water}Water,740,29,118\n",
    "unlabelled above": "Land,370,15,78\n{land}Water,740,29,118\n{water}",
    "unlabelled and nested": "{land}Land,370,21,78\n{water}Water,740,41,118\nPark,1110,62,196\n",
    "only the last labelled": "{land}Land,370,15,78\n{water}Water,740,29,118\nSum,1110,33,196\n",
    "only one labelled": "{land}Subtotal,370,15,78\n{water}Water,740,29,118\n",
    "on both sides": "Land,370,15,78\n{land}Water,740,29,118\n{water}Total,1110,33,196\n",
    "unlabelled on both": "Park,1110,33,196\n{land}Land,370,15,78\n{water}Water,740,29,118\n",
    "the same label twice": "{land}Subtotal,370,,78\n{water}Subtotal,740,,118\n",
    "a summary": "{land}{water}Total land,370,15,78\nTotal water,740,29,118\nTotal,1110,33,196\n",
    "rounded": "{land}{water}Total,1100,30,200\n",
    "an average of values": "{land}{water}Total,1110,,49\n",
    "only the cost": "{land}{water}Total cost,1110,,\n",
    "statistics": "{land}{water}Average,277.5,15.5,49\nTotal,1110,,196\nMax,410,21,66\n",
    "headings": "Land,,,\n{land}Water,,,\n{water}",
    "headings and totals": "Land,,,\n{land}Sum,370,,78\nWater,,,\n{water}Sum,740,,118\n",
    "footnotes": "{land}{water}* before tax,,,\nSource: the parks office,,,\n",
    "a remark below the total": "{land}{water}Total,1110,,196\nDraft,,,\n",
    "one heading": "Park,,,\n{land}{water}Subtotal,1110,,196\n",
    "a repeated header": "{land}name,mean,sd,value\n{water}",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_subtotals_wherever_they_stand(read, layout):
    costs = read(HEADER + LAYOUTS[layout].format(land=LAND, water=WATER))
    assert means(costs) == MEANS
    assert costs.notes and all("left out" in note for note in costs.notes)


@pytest.mark.parametrize("label", ["Bridges total", "Bridges"])
def test_the_subtotal_of_a_single_item(read, label):
    rows = f"span,905,40,88\n{label},905,40,88\n{LAND}Land,370,15,78\n{WATER}Water,740,29,118\n"
    assert means(read(HEADER + rows)) == {"span": 905, **MEANS}


def test_a_label_in_another_column_and_totals_by_a_scattered_category(read):
    text = (
        "area,name,cost,sd\nland,paths,120,9\nwater,pond,410,20\nland,trees,250,12\n"
        "water,weir,330,21\nland total,,370,\nwater total,,740,\n"
    )
    assert means(read(text)) == MEANS


@pytest.mark.parametrize(
    ("rows", "noted"),
    [
        (LAND + "kiosk,370,40,55\n", True),  # only the mean is a sum
        ("a,10,1,20\nb,20,1,40\nc,30,2,60\n", True),
        ("shed,100,5,10\ngate,200,5,20\nwall,300,30,30\n", True),
        ("shed,100,5,10\ngate,200,5,30\nwall,300,9,40\n" + WATER, True),
        ("p1,120,9,31\np2,250,12,47\np3,370,15,78\n", True),
        (LAND + "Total station,95,4,12\n" + WATER, True),
        ("shed,5,1,7\ngate,5,1,7\nwall,5,1,7\nroof,5,1,7\n", False),
        (LAND + "Summer camp,90,4,12\nAll-weather pitch,700,9,90\nMax,20,1,3\n", False),
    ],
)
def test_an_item_that_resembles_a_total_is_kept(read, rows, noted):
    costs = read(HEADER + rows)
    assert len(costs) == rows.count("\n")
    assert [note.count(": kept") for note in costs.notes] == [1] * noted


def test_a_total_confirms_that_a_lookalike_is_an_item(read):
    costs = read(f"{HEADER}{LAND}kiosk,370,15,78\nTotal,740,,156\n")
    assert means(costs) == {"paths": 120, "trees": 250, "kiosk": 370}


def test_the_advice_in_the_note_keeps_a_bundle(read):
    text = f"{HEADER}{LAND}both,370,15,78\n"
    assert "by chance" in read(text).notes[0]
    assert means(read(text, columns={"total": "none"}))["both"] == 370


@pytest.mark.parametrize("label", ["Total", "Land subtotal", "Summe"])
def test_a_stale_total_is_refused(read, refusal, label):
    assert "is not the sum" in refusal(read, f"{HEADER}{LAND}{label},500,15,99\n{WATER}")


def test_a_total_may_be_numbered_like_the_items(read, refusal):
    text = "id,name,mean,sd\n1,paths,120,9\n2,trees,250,12\n3,Total,{},15\n"
    assert list(read(text.format(370)).ids) == [1, 2]
    assert "'Total' is not the sum" in refusal(read, text.format(500))


def test_remarks_below_an_empty_row(write):
    text = f"{HEADER}{LAND}{WATER}\nPrices are from May\nContact: the parks office\n"
    assert means(cf.read_costs(write("t.csv", text))) == MEANS


def test_an_item_without_figures_is_no_heading(read, refusal):
    assert "the cell is empty" in refusal(read, f"{HEADER}{LAND}kiosk,,,\n{WATER}")


def test_random_tables_of_small_numbers_keep_their_items():
    random = np.random.default_rng(1)
    names = ["oak", "elm", "ash", "fir", "yew", "box"]
    for _ in range(300):
        count = random.integers(3, 7)
        mean, sd, value = random.integers(1, 10, (3, count))
        table = {"name": names[:count], "mean": mean, "sd": sd, "value": value}
        assert len(cf.Costs.from_table(table)) == count


def test_subtotals_deep_in_a_long_table(write):
    random = np.random.default_rng(2)
    groups = random.integers(1, 1000, (30, 100))
    text = "id,mean,sd\n" + "".join(
        "".join(f"g{g}-{i},{mean},1\n" for i, mean in enumerate(group))
        + f"Subtotal {g},{group.sum()},10\n"
        for g, group in enumerate(groups)
    )
    costs = cf.read_costs(write("long.csv", f"{text}Everything,{groups.sum()},55\n"))
    assert costs.mean.tolist() == groups.ravel().tolist()


# The mill was observed at 91, 113 and 102, and the dam at 40, 47 and 45.
HISTORIES = {
    "column": "id,jan,feb,mar,Total\nmill,91,113,102,306\ndam,40,47,45,132\n",
    "unlabelled column": "id,jan,feb,mar,Q1\nmill,91,113,102,306\ndam,40,47,45,132\n",
    "column in front": "id,Spent,jan,feb,mar\nmill,306,91,113,102\ndam,132,40,47,45\n",
    "statistics": "id,jan,feb,mar,Min,Max,Year total\nmill,91,113,102,91,113,306\n"
    "dam,40,47,45,40,47,132\n",
    "both": "Project,jan,feb,mar,Sum\nmill,91,113,102,306\ndam,40,47,45,132\nSum,131,160,147,438\n",
    "unlabelled row": "id,jan,feb,mar\nmill,91,113,102\ndam,40,47,45\nWorks,131,160,147\n",
    "by month": "month,mill,dam,Total\njan,91,40,131\nfeb,113,47,160\nmar,102,45,147\n"
    "Total,306,132,438\nAverage,102,44,146\n",
    "by date": "Booked,mill,dam,Works\n2026-01,91,40,131\n2026-02,113,47,160\n2026-03,102,45,147\n"
    "Q1,306,132,438\n",
    "units": "month,mill,dam,Sum\n,€,€,€\n1,91,40,131\n2,113,47,160\n3,102,45,147\n",
    "long": "month,id,cost\njan,mill,91\njan,dam,40\njan,Total,131\nfeb,mill,113\nfeb,dam,47\n"
    "feb,Total,160\nmar,mill,102\nmar,dam,45\nmar,Total,147\n",
    "long, by item": "id,month,paid\nmill,1,91\nmill,2,113\nmill,3,102\nmill total,,306\n"
    "dam,1,40\ndam,2,47\ndam,3,45\ndam total,,132\n",
}


@pytest.mark.parametrize("layout", HISTORIES)
def test_totals_in_a_history(read, layout):
    costs = read(HISTORIES[layout], history=True)
    assert means(costs) == {"mill": 102, "dam": 44}
    assert costs.variance.tolist() == [121, 13]
    assert any("left out" in note for note in costs.notes)


def test_a_stale_column_of_totals_is_refused(read, refusal):
    text = "id,jan,feb,Total\nmill,91,113,150\ndam,40,47,60\n"
    assert "column 'Total': this is not the sum" in refusal(read, text, history=True)


def test_totals_that_pandas_adds():
    frame = pd.read_csv(io.StringIO(HEADER + LAND + WATER))
    margins = frame.pivot_table(index="name", aggfunc="sum", margins=True)
    frame.loc["Total"] = frame.sum(numeric_only=True)
    assert means(cf.Costs.from_table(frame)) == means(cf.Costs.from_table(margins)) == MEANS

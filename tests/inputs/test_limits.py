import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import chancefront as cf
from chancefront import limits

HUGE = 10**12
CLAIMS = {
    "size.mtx": f"{HUGE} {HUGE} 1\n1 2\n",
    "comment.mtx": f"% {HUGE} {HUGE} 1\n1 2\n",
    "index.mtx": f"{HUGE} 1\n",
    "nodes.clq": f"p edge {HUGE} 1\ne 1 2\n",
    "edges.clq": f"p edge 2 {HUGE}\ne 1 2\n",
    "metis.graph": f"{HUGE} 0\n",
    "pajek.net": f"*Vertices {HUGE}\n*Edges\n",
    "snap.txt": f"# Nodes: {HUGE} Edges: 1\n1 2\n",
    "out.konect": f"% sym\n% 1 {HUGE} {HUGE}\n1 2\n",
    "out.bipartite": f"% bip\n1 {HUGE}\n",
    "items.knapsack": f"{HUGE} 5\n1 1\n",
    "sets.set-cover": f"1 {HUGE}\n1 1\n",
}

UNDER_A_MEMORY_CAP = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
import chancefront as cf
for path in sys.argv[1:]:
    kind = path.rpartition(".")[2]
    try:
        cf.read_problem(kind if kind in ("knapsack", "set-cover") else "dominating-set", path)
    except cf.InputError as error:
        print(error)
"""


def zip_of_blanks(*names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names[:-1]:
            archive.writestr(name, "")
        archive.writestr(names[-1], b" " * (limits.ALWAYS_UNPACKED_BYTES + 1))
    return buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_huge_claims_and_bombs_are_refused_under_a_memory_cap(write):
    files = CLAIMS | {
        "five-gibibytes.gz": gzip.compress(b" " * 2**24) * 320,
        "bomb.zip": zip_of_blanks("g.mtx"),
        "bomb.xlsx": zip_of_blanks("[Content_Types].xml", "xl/sharedStrings.xml"),
    }
    paths = [write(name, content) for name, content in files.items()]
    output = subprocess.check_output([sys.executable, "-c", UNDER_A_MEMORY_CAP, *paths], text=True)
    for path, line in zip(paths, output.splitlines(), strict=True):
        assert line.startswith(str(path)) and "the limit of" in line


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_on_size_holds_for_any_file(write, refusal, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    assert len(cf.read_graph(write("fits", pack(b"1 2\n" * 25))).tails) == 25
    assert "limit" in refusal(cf.read_graph, write("over", pack(b"1 2\n" * 26)))


def test_the_limit_on_cells(write, refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 3)
    assert "limit of 3 cells" in refusal(cf.read_costs, write("c.csv", "id,mean\na,1\nb,2\n"))


def test_short_rows_are_not_filled_up_to_a_vast_header(write, refusal):
    header = "id,mean," + ",".join(f"c{column}" for column in range(10_000))
    text = header + "".join(f"\na{row},1" for row in range(10_000))
    assert "10,002 columns, which is over the limit" in refusal(cf.read_costs, write("c", text))


@pytest.mark.parametrize("kind", ["numbers", "texts"])
def test_a_parquet_file_is_judged_by_its_size_in_memory(tmp_path, refusal, kind):
    if kind == "numbers":
        columns = {f"c{column}": np.ones(100_000) for column in range(90)}
    else:
        columns = {"mean": np.ones(1000), "note": pd.Categorical(["x" * 100_000] * 1000)}
    pd.DataFrame(columns).to_parquet(tmp_path / "c.parquet")
    assert "more than the limit of 64 MiB" in refusal(cf.read_costs, tmp_path / "c.parquet")


def test_xml_entities_are_never_read(write, refusal):
    other = write("other.txt", "content of another file")
    graph = (
        f'<!DOCTYPE graphml [<!ENTITY x SYSTEM "{other.as_uri()}">]><graphml>'
        '<key id="label" for="node"/><graph><node id="a"><data key="label">&x;</data></node>'
        "</graph></graphml>"
    )
    assert "entities are not read" in refusal(cf.read_graph, write("g.graphml", graph))


def test_entities_in_a_workbook_are_never_read(write, refusal):
    whole, changed = io.BytesIO(), io.BytesIO()
    pd.DataFrame({"id": ["a"], "mean": [77]}).to_excel(whole, index=False)
    doctype = f'<!DOCTYPE worksheet [<!ENTITY x SYSTEM "{write("other", "5").as_uri()}">]>'.encode()
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<worksheet", doctype + b"<worksheet")
            new.writestr(name, part.replace(b"<v>77<", b"<v>&x;<"))
    assert "not valid xlsx" in refusal(cf.read_costs, write("c.xlsx", changed.getvalue()))


def test_an_external_dtd_is_not_loaded(write):
    dtd = write("g.dtd", '<!ATTLIST edge directed CDATA "true">')
    graph = (
        f'<!DOCTYPE graphml SYSTEM "{dtd.as_uri()}"><graphml><graph><node id="a"/>'
        '<edge source="a" target="a"/></graph></graphml>'
    )
    assert cf.read_graph(write("g.graphml", graph)).directed is False

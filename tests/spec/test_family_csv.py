import tomllib

import pytest

from layoutgen import InputError
from layoutgen.parts import HybridRing
from layoutgen.spec.family_csv import read_rows
from layoutgen.spec.reader import read
from tests.support.specs import RING

CLEAN = "name,frequency (GHz),er\nlow,2.45,2.2\nhigh,4.125,2.33\n"
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "quoted decimal commas": b'name,frequency (GHz),er\nlow,"2,45","2,2"\nhigh,"4,125","2,33"\n',
    "a title and empty rows": b"Rings for March,,\n,,\n"
    + CLEAN.replace("\nh", "\n,,\n\nh").encode()
    + b",,\n",
    "Excel's separator line": b"sep=;\n" + CLEAN.replace(",", ";").encode(),
    "a row of units": b"name,frequency,er\n,GHz,-\nlow,2.45,2.2\nhigh,4.125,2.33\n",
    "units in the cells": b"Name,part.frequency,substrate.er\nlow,2450 MHz,2.2\nhigh,4.125GHz,2.33",
    "a total": f"{CLEAN}Total,6.575,4.53\n".encode(),
    "row numbers and remarks": b",name,frequency [GHz],er,Notes\n0,low,2.45,2.2,caf\xe9\n1,high,4.125,2.33,\n",
}


def rows_of(folder, content):
    (folder / "rows.csv").write_bytes(content)
    return read_rows(folder / "rows.csv", HybridRing)


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, form):
    specs = [read(tomllib.loads(RING), row.overrides).spec for row in rows_of(tmp_path, SAVED[form])]
    found = [(spec.name, spec.part.frequency, spec.substrate.er) for spec in specs]
    assert found == [("low", 2.45e9, 2.2), ("high", 4.125e9, 2.33)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no row of headings"),
        (b"frequency\n", "no rows"),
        (b"er,frequncy\n2.2,3 GHz\n", "Did you mean frequency"),
        (b"er,substrate.er\n2.2,3\n", "two columns"),
        (b"PK\x03\x04", "workbook"),
        (b"er\n" + b"2.2\n" * 5001, "limit of 5,000"),
    ],
    ids=range(6),
)
def test_a_table_that_would_build_the_wrong_designs_is_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        rows_of(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"frequency (MHz);er\n2.450;2,2\n", "ambiguous"),
        (b"frequency (GHz),er\n#DIV/0!,2.2\n", "no value"),
        (b"frequency (GHz),er\n2,45,2.2\n", "3 cells under 2 headings"),
    ],
)
def test_a_doubtful_cell_spoils_its_row(tmp_path, content, words):
    [row] = rows_of(tmp_path, content)
    assert words in row.fault

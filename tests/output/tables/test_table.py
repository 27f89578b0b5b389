import csv
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.output.tables.table import Table, csv_line, percent, quantity, setting, settings


@pytest.mark.parametrize(
    ("value", "worded"),
    [
        (0.0148294, "14.829 mA"),
        (-1234.56, "-1.2346 kA"),
        (999.9996, "1.0000 kA"),
        (2.5e-6, "2.5000 µA"),
        (3e-20, "3.0000e-20 A"),
        (0.0, "0 A"),
        (None, "-"),
        (math.nan, "-"),
    ],
)
def test_a_quantity_has_five_digits_and_a_prefix(value, worded):
    assert quantity(value, "A") == worded


def test_only_rounding_noise_shows_as_zero():
    assert quantity(1e-13, "V", scale=400) == "0 V"
    assert quantity(1e-4, "V", scale=400) == "100.00 µV"
    assert percent(-1e-12) == "0.00 %"


def test_numbers_stand_to_the_right_and_words_to_the_left():
    table = Table(["name", "value"], [["a", "1.5 V"], ["longer", None], ["b", 12345678.0]], "Title")
    assert table.text().split("\n") == [
        "Title",
        "name          value",
        "------  -----------",
        "a             1.5 V",
        "longer            -",
        "b       1.23457e+07",
    ]


def test_markup_and_control_characters_stay_text():
    text = "<b>&\x1b[2J"
    table = Table([text], [[text]], text, [text], failed=[0])
    assert table.html().count("&lt;b&gt;&amp;\\x1b[2J") == 4
    assert '<tr class="breach">' in table.html()
    assert table.text().count("<b>&\\x1b[2J") == 4


def test_a_spreadsheet_finds_no_formula_and_numbers_keep_their_digits():
    cells = ["=1+1", " @SUM(A1)", "-x", "+x", 'v(a,"b")', "a\n=b", -0.1 - 0.2, None]
    [row] = csv.reader([csv_line(cells)])
    assert row[:6] == ["'=1+1", "' @SUM(A1)", "'-x", "'+x", 'v(a,"b")', "a =b"]
    assert float(row[6]) == -0.1 - 0.2
    assert row[7] == ""


@pytest.mark.parametrize(
    ("value", "unit", "worded"),
    [
        (1.5e5, "var", "150 kvar"),
        (0.07, "%", "7 %"),
        (4.7e-4, "F", "470 µF"),
        (0.0, "Ω", "0 Ω"),
        (30.0, "°", "30°"),
        (1200.0, "rpm", "1200 rpm"),
        (185.0, "mm²", "185 mm²"),
        (1e7, "", "10000000"),
        (0.1 + 0.2, "", "0.3"),
    ],
)
def test_a_setting_reads_as_on_a_nameplate(value, unit, worded):
    assert setting(value, unit) == worded


def test_a_point_has_its_names_and_units():
    point = settings({"Bank": 1.5e5, "k": 2.0}, {"bank": "var"}, {"bank": "Capacitors"})
    assert point == "Capacitors = 150 kvar, k = 2"


def test_headings_wrap_before_cells_do():
    table = Table(["name", "first value", "second value"], [["a b", "1.5 V", "2.5 V"]])
    assert table.text(20).split("\n") == [
        "      first  second",
        "name  value   value",
        "----  -----  ------",
        "a b   1.5 V   2.5 V",
    ]


def test_a_wide_table_is_split_into_like_parts_that_repeat_the_keys():
    row = ["a", "b", *(quantity(k, "V") for k in range(1, 11))]
    table = Table(["p", "q", *"0123456789"], [row], "Title", ["Note"], [0], keys=2)
    first, second = table.parts(80)
    assert (first.columns, second.columns) == (list("pq01234"), list("pq56789"))
    assert second.rows == [["a", "b", *row[7:]]] and second.rows[0][2].value == 6
    assert (first.title, first.notes, first.failed) == ("Title", (), [0])
    assert (second.title, second.notes) == ("Title (continued)", ["Note"])
    assert table.parts(200) == [table]


def test_wide_characters_take_two_columns():
    table = Table(["name", "x"], [["整流器", 1], ["e\u0301", 2]], "整" * 25)
    assert table.text(40).split("\n") == [
        "整" * 20,
        "整" * 5,
        "name    x",
        "------  -",
        "整流器  1",
        "e\u0301       2",
    ]


def test_brackets_and_colons_are_no_markup():
    text = "[bold]Ω[/] :smile:"
    assert Table([text], [[text]], text, [text]).text().count(text) == 4


WORDS = st.lists(st.text("abc(,)", min_size=1, max_size=100), max_size=6).map(" ".join)


@given(st.lists(st.tuples(WORDS, WORDS | st.floats(-1e15, 1e15)), max_size=14), st.integers(0, 14))
def test_any_table_fits_and_keeps_its_numbers_whole(pairs, keys):
    row = [x if isinstance(x, str) else quantity(x, "var", 9) for _, x in pairs]
    headings = [heading for heading, _ in pairs]
    text = Table(headings, [row], " ".join(headings), headings, keys=keys).text(80)
    assert max(map(len, text.split("\n"))) <= 80
    assert all(cell in text for cell in row if cell.endswith("var"))

import base64
import math
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from support.pages import BROWSER, Page, browse

from simulator.measures import measurement

TITLE = "</title><script>document.title='x'</script><img src=x.png> & $a_{$"
NETLIST = f"""{TITLE}
* </pre><h1>a comment
.param load=10 h5=0.01
Xg a b c 0 GRID vll=400 f=50 h5={{h5}}
Xb a b c <u> n BRIDGE
Rl <u> n {{load}}
Rx <u> <b>dangling 1k
.four 50 v(<u>,n)
.tran 1m 40m
"""
# Order 5 is `fifth` of the voltage. The load is a resistor, so its current has that share too.
SUPPLY = """A distorted supply
.param fifth=7% ohms=4 ssc=1000MVA
Xg a b c 0 GRID vll=400 f=50 h5={fifth} ssc={ssc}
Ra a s {ohms}
Rb b s {ohms}
Rc c s {ohms}
"""
REPORT = "report", SUPPLY, "--out", "a.html", "--steady"
EN = "--standard", "en50160", "--voltage", "v(a)"  # It allows 6 % of order 5.
IEEE = "--standard", "ieee519", "--current", "i(Xg.a)", "--il", "60"


def number(cell):
    return float(cell.split()[0].replace(",", ""))


def test_the_page_holds_everything_and_needs_nothing_else(graetz):
    outcome = graetz("report", NETLIST, "--out", "a.html", "--set", "h5=0", "--json")
    assert (outcome.status, sorted(os.listdir())) == (0, ["a.html", "test.cir"])
    page = Page()
    assert page.texts["h2"] == [
        "1 Summary",
        "2 The circuit",
        "3 Waveforms and power",
        "Appendix A Harmonics",
        "Appendix B Loads and valves",
        "Appendix C Netlist",
        "Appendix D Warnings and method",
    ]
    assert page.texts["title"] == page.texts["h1"] == [TITLE]
    assert page.texts["pre"] == [NETLIST.strip()]
    assert page.texts["li"][-1].startswith("test.cir, with h5 = 0")
    assert outcome.json["warnings"]
    assert set(outcome.json["warnings"]) <= set(page.texts["li"])
    assert page.rows("Levels")[0]["mean"] == "540.19 V"  # 3·√2/π times 400 V
    assert not {"script", "link", "u", "b"} & set(page.tags)
    links = re.findall(r'(?:src|href)="(.+?)"', Path("a.html").read_text("utf-8"))
    assert all(link.startswith(("#", "data:")) for link in links)
    pictures = [base64.b64decode(image["src"].partition(",")[2]) for image in page.images]
    assert [ElementTree.fromstring(svg).tag[-3:] for svg in pictures] == ["svg"] * 3


def test_each_case_has_its_own_verdict_under_each_standard(graetz):
    cases = "--case", "Today", "--case", "Promised", "fifth=4%"
    names = "--name", "a=Main bus", "--name", "i(Xg.a)=Feeder"
    outcome = graetz(*REPORT, *EN, *IEEE, *cases, *names, "--json")
    assert outcome.status == 1
    assert [(case["name"], case["passed"]) for case in outcome.json["cases"]] == [
        ("Today", False),
        ("Promised", True),
    ]
    page = Page()
    assert page.texts["p"][0].startswith("Today: fails EN 50160 and IEEE 519. ")
    assert page.texts["p"][1].startswith("Promised: meets EN 50160 and IEEE 519. ")
    assert list(reversed(page.rows("Verdicts: Today")[0].values())) == [
        "EN 50160", "Main bus voltage", "failed", "5th harmonic", "7.00 %", "6 %",
        "-16.7 %", "steady state",
    ]  # fmt: skip
    totals = page.tables["Total distortion"][1]
    assert totals == ["Main bus voltage, THD", "EN 50160", "8 %", "7.00 %", "4.00 %"]
    fifth = page.rows("Feeder against IEEE 519")[0]
    amperes = 400 / math.sqrt(3) / 4
    assert (fifth["order"], fifth["limit"], fifth["rms limit"]) == ("5", "15 %", "9.000 A")
    assert number(fifth["rms"]) == pytest.approx(0.07 * amperes, abs=1e-3)
    assert number(fifth["Promised"]) == pytest.approx(4 * amperes / 60, abs=1e-2)
    body = Path("a.html").read_text("utf-8").partition('class="appendices"')[0]
    assert body.count("i(Xg.a)") == 2  # in the basis, for each case


def test_the_basis_holds_across_a_sweep(graetz):
    graetz(*REPORT, *IEEE, "--vary", "ssc=2MVA,20MVA", "--name", "ssc=Fault level")
    page = Page()
    basis = dict(page.tables["Basis for Supply current against IEEE 519"])
    weak, strong = (ssc / (math.sqrt(3) * 400) for ssc in (2e6, 20e6))
    assert basis["short-circuit Isc"] == f"{weak:,.0f} A to {strong:,.0f} A"
    assert basis["Isc/IL"] == f"{weak / 60:.4g} to {strong / 60:.4g}"
    assert basis["worst at"] == "Fault level = 2 MVA"
    assert basis["table"].endswith("(20 to 50)")
    assert (basis["level, line to line"], basis["demand IL"]) == ("400 V", "60 A")
    assert basis["standard"] == "IEEE 519, edition 2022"
    points = page.rows("Verdict at each point")
    assert [number(row["Isc"]) for row in points] == [round(weak), round(strong)]


@pytest.mark.parametrize(("vary", "runs"), [("fifth=1%,7%,3%", 3), ("fifth=1%,3%", 3)])
def test_each_point_is_simulated_once(graetz, monkeypatch, vary, runs):
    """The netlist's own value is 7 %, and is a point in any case."""
    calls = []
    solve = measurement.steady_state
    monkeypatch.setattr(
        measurement, "steady_state", lambda *a, **k: calls.append(1) or solve(*a, **k)
    )
    graetz(*REPORT, *EN, "--vary", vary, "--quantity", "usage", "--no-appendices")
    assert len(calls) == runs
    shares = [number(row["of limit"]) for row in Page().rows("Verdict at each point")]
    assert shares == [round(100 * float(x) / 6, 1) for x in re.findall(r"\d", vary)]


def test_cases_may_be_points_on_one_curve_and_an_author_may_add_a_picture(graetz, monkeypatch):
    calls = []
    solve = measurement.steady_state
    monkeypatch.setattr(
        measurement, "steady_state", lambda *a, **k: calls.append(1) or solve(*a, **k)
    )
    Path("mine.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>', "utf-8")
    cases = "--case", "A", "fifth=1%", "--case", "B", "fifth=2%"
    curve = "--vary", "fifth=1%,2%,3%", "--quantity", "thd(v(a))", "--name", "thd(v(a))=Distortion"
    words = "--picture", "mine.svg", "My circuit", "--probe", "v(a)", "--degrees", "--no-appendices"
    assert (graetz(*REPORT, *cases, *curve, *words).status, len(calls)) == (0, 3)
    page = Page()
    rows = page.rows("Results against fifth")
    assert [row["Distortion"] for row in rows] == ["1.00 %", "2.00 %", "3.00 %"]
    assert [row["THD"] for row in page.rows("Levels")] == ["1.00 %", "2.00 %"]
    assert page.texts["figcaption"][0] == "Figure 1. My circuit"


def test_a_point_that_cannot_be_simulated_leaves_no_pass(graetz):
    assert graetz(*REPORT, *EN, "--set", "fifth=1%", "--vary", "ssc=-1,1G").status == 1
    page = Page()
    assert page.texts["p"][0].startswith("1 of 2 operating points could not be checked.")
    assert page.rows("Verdicts")[0]["verdict"] == "incomplete"


def test_the_netlist_gives_the_words_and_options_override_them(graetz):
    cards = """.report project="Mill; stage 2" client="A" revision=3 ; a comment
.report text="# Advice"
+ text="It costs $5 // each, and
+ no more; buy it."
.name v(a) "Board"
.case "As built"
.case "Cleaner" fifth={2*2%}
"""
    Path("more.txt").write_text("One\r\nparagraph.\r\n- a\r\n- b\r\n", "utf-16", newline="")
    words = "--client", "B", "--date", "May", "--text-file", "more.txt", "--no-appendices"
    outcome = graetz("report", SUPPLY + cards, *REPORT[2:], *EN, *words)
    assert outcome.out.splitlines()[1::2] == [
        "As built: failed: Harmonic limits",
        "Cleaner: passed",
    ]
    page = Page()
    block = dict(zip(page.texts["dt"], page.texts["dd"], strict=True))
    assert block == {"Project": "Mill; stage 2", "Client": "B", "Date": "May", "Revision": "3"}
    assert page.texts["h2"][1] == "2 Advice"
    assert [h for h in page.texts["h2"] if "Appendix" in h] == ["Appendix A Warnings and method"]
    assert {"It costs $5 // each, and no more; buy it.", "One paragraph."} <= set(page.texts["p"])
    assert page.texts["li"][:2] == ["a", "b"]
    assert page.rows("Verdicts: Cleaner")[0]["where"] == "Board"


def test_a_remedy_may_add_a_bank_which_gets_its_scan_and_its_duty(graetz):
    plant = "Plant\nXg a b c 0 GRID vll=400 ssc=10MVA xr=1meg\nXl a b c LOAD p=1kW vll=400\n"
    Path("bank.cir").write_text(plant + "Xbank a b c BANK q=100kvar vll=400\n", "utf-8")
    cases = "--case", "Before", "--case", "After", "bank.cir"
    limits = "--standard", "iec60831", "--capacitor", "Xbank"
    assert graetz("report", plant, *REPORT[2:], *cases, *limits).status == 0
    page = Page()
    assert page.texts["p"][0].startswith("Before: no limit applies.")
    assert "IEC 60831 (current) is not checked where there is no Xbank" in page.texts["p"][0]
    before, after = page.rows("Resonances at 400 V bus")
    assert (before["order"], after["order"]) == ("-", "10.00")  # √(Ssc/Q)
    assert after["harmonics magnified"] == "none"  # There is no converter.
    (duty,) = page.rows("Capacitors")
    assert duty["voltage"] == duty["current"] == "101.0 %"  # 1/(1 − Q/Ssc)
    assert page.rows("What differs from Before")[0]["change"] == "added"
    assert [c for c in page.texts["figcaption"] if "One-line" in c] == [
        "Figure 1. One-line diagram: After"
    ]


def test_a_bank_that_replaces_the_named_one_is_judged_and_buses_keep_their_names(graetz):
    supply = "Plant\nXg a b c 0 GRID vll=400 h5=8%\n"
    cable = "Xc1 a b c x y z CABLE length=1 area=300\nXl x y z LOAD p=1kW vll=400\n"
    more = "Xc0 a b c u v w CABLE length=1 area=300\nXf u v w FILTER q=10kvar vll=400 order=4.9\n"
    Path("new.cir").write_text(supply + more + cable, "utf-8")
    plant = supply + cable + "Xbank a b c BANK q=10kvar vll=400\n"
    cases = "--case", "Before", "--case", "After", "new.cir"
    limits = "--standard", "iec60831", "--capacitor", "Xbank"
    assert graetz("report", plant, *REPORT[2:], *cases, *limits).status == 1
    page = Page()
    before, after = (page.rows(f"Verdicts: {case}")[0] for case in ("Before", "After"))
    assert (before["value"], after["verdict"]) == ("107.70 %", "failed")  # √(1 + (5·8 %)²)
    assert page.rows("Equipment: Before")[1]["connected to"] == "400 V bus 1 – 400 V bus 2"
    changes = {row["equipment"]: row["nameplate"] for row in page.rows("What differs from Before")}
    assert set(changes) == {"Cable C0", "Tuned filter", "Bank"}
    assert "400 V bus 3" in changes["Tuned filter"]


def test_a_resonance_is_told_by_what_it_magnifies_and_capacitors_by_their_own_rating(graetz):
    plant = """Plant
.param vcap=400
Xg a b c 0 GRID vll=400 ssc=6.6MVA xr=100
Xb a b c p n BRIDGE
Rl p n 1k
Xbank a b c BANK q=100kvar vll=400 vcap={vcap}
"""
    cases = "--case", "A", "vcap=375", "--case", "B", "vcap=440"
    limits = "--standard", "iec60831", "--capacitor", "Xbank", "--no-appendices", "--steady"
    warnings = graetz("report", plant, "--out", "a.html", *cases, *limits, "--json").json[
        "warnings"
    ]
    page = Page()
    factors = [(1 - 1 / 66) / (1 - order**2 / 66) for order in (7, 5)]  # Ssc/Q is 66
    expected = "7th × {:.1f}, 5th × {:.1f}".format(*factors)
    assert page.rows("Resonances at 400 V bus")[0]["harmonics magnified"] == expected
    assert [row["rated voltage"] for row in page.rows("Capacitors")] == ["375.0 V", "440.0 V"]
    assert [text[:2] for text in warnings if "only its current is judged" in text] == ["A:"]


def test_a_bank_is_judged_where_only_the_sweep_or_a_subcircuit_has_it(graetz):
    supply = "Plant\n.param q=0\nXg a b c 0 GRID vll=400 h5=20%\nXl a b c LOAD p=1kW vll=400\n"
    Path("swept.cir").write_text(supply + "Xbank a b c BANK q={q} vll=400\n", "utf-8")
    panel = "Xp a b c PANEL\n.subckt PANEL a b c\nXb a b c BANK q=1k vll=400\n.ends\n"
    Path("panel.cir").write_text(supply + panel, "utf-8")
    cases = "--case", "A", "--case", "B", "swept.cir", "--case", "C", "panel.cir"
    limits = "--standard", "iec60831", "--capacitor", "Xbank", "--vary", "q=0,1k"
    plant = supply + "Xbank a b c BANK q=1k vll=400\n"
    found = graetz("report", plant, *REPORT[2:], *cases, *limits, "--no-appendices", "--json").json
    usages = [case["limits"]["usage"] for case in found["cases"]]
    assert usages == pytest.approx([math.sqrt(2) / 1.3] * 3)  # √(1 + (5·20 %)²) over 130 %


def test_a_case_with_no_point_that_can_be_checked_has_failed(graetz):
    cases = "--case", "A", "--case", "B"
    assert graetz(*REPORT, *EN, *cases, "--vary", "ssc=-1,-2", "--no-appendices").status == 1
    assert Page().texts["p"][0].startswith("A: not all operating points could be checked.")


def test_subgroups_are_taken_from_a_long_transient(graetz):
    graetz("report", SUPPLY + ".tran 1m 0.5\n", "--out", "a.html", *EN, "--subgroups")
    verdict = Page().rows("Verdicts")[0]
    assert (verdict["value"], verdict["when"]) == ("7.00 %", "300 ms to 500 ms")


def test_a_doubt_stands_under_its_verdict_and_in_the_workbook(graetz):
    assert graetz(*REPORT, *IEEE[:-1], "6000", "--workbook", "a.xlsx").status == 0
    assert "too high an IL" in Page().texts["p"][0]
    book = openpyxl.load_workbook("a.xlsx")
    for sheet in book.worksheets[0], book.worksheets[-1]:
        assert any("too high an IL" in str(row[0]) for row in sheet.iter_rows(values_only=True))


def test_a_record_stands_beside_the_simulation(graetz):
    t = np.arange(4000) / 20e3
    angle = math.tau * 49.9 * t + 1.0
    wave = math.sqrt(2) * 2.3 * (np.sin(angle) + 0.05 * np.sin(5 * angle))
    np.savez("scope.npz", time=t, CH1=wave)
    assert graetz(*REPORT, "--record", "scope.npz", "--match", "v(a)=100*CH1").status == 0
    rows = {
        row["quantity"]: row
        for row in Page().rows("400 V bus phase voltage, measured and simulated")
    }
    assert (rows["THD"]["measured"], rows["THD"]["simulated"]) == ("5.00 %", "7.00 %")
    assert rows["fundamental"]["simulated / measured"] == "1.004"  # 400 V/√3 over 230 V
    assert rows["5th harmonic"]["measured"] == "11.50 V"


def test_the_workbook_has_numbers_and_users_text_stays_text(graetz):
    texts = ["=1+1", "<r><t>x</r>", "http://example.invalid", "{=2}", "007"]
    words = [word for text in texts for word in ("--case", text)]
    assert graetz(*REPORT, *EN, *words, "--workbook", "a.xlsx", "--client", "=A1").status == 1
    book = openpyxl.load_workbook("a.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {*texts, "=A1"} <= {cell.value.strip() for cell in cells if cell.data_type == "s"}
    rows = list(book["1 Summary"].iter_rows(values_only=True))
    first = next(k for k, row in enumerate(rows) if row[0] == "Table 2. Verdicts: =1+1")
    verdict = dict(zip(*rows[first + 1 : first + 3], strict=True))
    assert (verdict["value (%)"], verdict["limit (%)"]) == (pytest.approx(7, abs=1e-4), 6)


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_a_browser_shows_the_page_and_nothing_is_wider_or_higher_than_a_sheet(graetz):
    long = "A case with a very long name, as a consultant would give it"
    cases = [word for k in range(3) for word in ("--case", f"{long} {k}", f"ssc={k + 1}MVA")]
    words = "--title", TITLE, "--project", TITLE + '"; }', "--name", "a=" + "x" * 90
    graetz(*REPORT, *EN, *IEEE, *cases, *words, "--vary", "ohms=4:5:50")
    # The narrower of A4 and Letter and the lower, less the margins, with the rules for print.
    probe = """<style>body { width: 178mm }</style><script>onload = () => document.body.replaceWith(
        JSON.stringify([...document.querySelectorAll(".table, table, figure")].map(x =>
        x.getBoundingClientRect()).map(x => [x.right * 25.4 / 96, x.height * 25.4 / 96])))
        </script>"""
    html = Path("a.html").read_text("utf-8")
    shown = Page(browse("--dump-dom", "--print-to-pdf=a.pdf", "--no-pdf-header-footer"))
    wide = [title for title in shown.texts["caption"] if "IEEE 519 (continued)" in title]
    assert not wide  # Cases are never cut in two.
    assert shown.texts["title"] == shown.texts["h1"] == [TITLE]
    assert "script" not in shown.tags
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    printed = html.replace("@media print", "@media all").replace("default-src 'none';", "")
    Path("a.html").write_text(printed + probe, "utf-8")
    sizes = np.array(re.findall(r"\[([\d.]+),([\d.]+)\]", browse("--dump-dom")), float)
    assert len(sizes) > 50
    assert sizes[:, 0].max() <= 178.1
    assert sizes[:, 1].max() <= 245


def test_a_sweep_is_shown(graetz):
    words = ["--set", "h5=0", "--vary", "load=10,20", "--probe", "i(Rl)"]
    assert graetz("report", NETLIST, "--out", "a.html", *words).status == 0
    assert any(cell.startswith("27.0") for cell in Page().texts["td"])  # 540.19 V / 20 Ω


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "--out"),
        (["--out", "a.pdf"], ".html"),
        (["--out", "test.cir"], "is an input"),
        (["--out", "a.html", "--workbook", "a.xls"], ".xlsx"),
        (["--out", "a.html", "--name", "lod=Load"], "did you mean load?"),
        (["--out", "a.html", "--case", "load=3"], "takes a name"),
        (["--out", "a.html", "--case", "load=3", "h5=0"], "takes a name"),
        (["--out", "a.html", "--case", "Light load=3"], "takes a name"),
        (["--out", "a.html", "--case", "Two", "words"], "needs quotes"),
        (["--out", "a.html", "--case", "A", "--case", "A"], "two cases are called A"),
        (["--out", "a.html", "--case", "A", "lod=3"], 'in the case "A"'),
        (["--out", "a.html", "--case", "A", "load=3", "--vary", "load=1,2", *EN], "given twice"),
        (["--out", "a.html", "--picture", "test.cir", "Mine"], "PNG, JPEG or SVG"),
        (["--out", "a.html", "--match", "v(a)=CH1"], "--record"),
        (["--out", "a.html", "--scan", "a", "b", "q"], "q"),
        (["--out", "a.html", "--text-file", "none.txt"], "none.txt"),
    ],
)
def test_a_wrong_call_is_refused(graetz, words, cause):
    status, _, err = graetz("report", NETLIST, *words)
    assert (status, os.listdir()) == (2, ["test.cir"])
    assert cause in err

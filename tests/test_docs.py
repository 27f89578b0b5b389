"""The manual's commands and programs run, its outputs are true, and its links lead somewhere."""

import re

import pytest
from support.manual import IMAGES, PAGES, ROOT, follow, pictures, shows

import graetz
import graetz.analytic

# What a page's commands must print, since its sentences quote it.
QUOTED = {
    "spice-netlist": [r"\b1\.127", r"\b14\.37", r"\b5\.03"],
    "size-a-choke": [r"FAILED: 3 of 100", r"order 5: 24\.09", r"choke +4\.(5[5-9]|6[0-4])"],
    "find-a-resonance": [r" 10\.639", r" 9\.214", r" 3\.566", r"5\.58 %", r"2\.01 %"],
    "tolerances": [r"34\.71 %", r"35\.57 %", r"36\.61 %", r"34\.19 %", r"37\.58 %"],
    "measured-record": [r"36\.92 %", r"load +(32\.999|33\.000)"],
    "control-loop": [r"82\.88\d* ms", r"33\.1\d* ms", r"16\.1\d* ms", r"80\.000 A"],
    "voltage-sag": [r"380\.[34]\d* V", r"226\.5\d* V", r"1\.030\d* kA", r"hold +(0\.317|317\.6)"],
    "factory-study": [r" 10\.7", r"detune +3\.6[5-9]", r"A +105\.9 %", r"reactors: passed"],
    "python": [r"passed, with"],
    "one-diode": [r"v\(k\) +88\.98"],
    "capacitor": [r"220 µF +105\.2", r"470 µF +50\.69", r"1 mF +23\.3"],
    "six-pulse": [r"h5 17\.17, h7 10\.31, h11 3\.98, h13"],
    "thyristor-bridge": [
        *(r"437\.82 V", r"25\.79 %", r"19\.28 %", r"13\.27 %", r"0\.8616 +0\.8115"),
        *(r"10\.98°", r"33\.33 A +56\.85 A", r"565\.7 V", r"90° +-30\.0"),
        r"alpha +52\.3[45]",
    ],
}


def name(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_page_works_in_an_empty_folder(page, tmp_path):
    printed = follow(page.read_text("utf-8"), tmp_path)
    quoted = QUOTED[page.stem] if page.parent.name in ("first-steps", "tasks") else []
    assert [figure for figure in quoted if not re.search(figure, printed)] == [], printed
    assert [picture for picture in pictures(page) if not (tmp_path / picture).exists()] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=name)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], target


def test_each_picture_is_shown_by_one_page():
    shown = [picture for page in PAGES for picture in pictures(page)]
    assert sorted(shown) == sorted(path.name for path in IMAGES.iterdir())


def test_the_index_lists_each_page():
    index = (ROOT / "docs/index.md").read_text("utf-8")
    pages = [name(page) for page in ROOT.glob("docs/*/*.md")]
    assert [page for page in pages if f"({page})" not in index] == []


@pytest.mark.parametrize(
    ("module", "prefix"), [(graetz, "graetz"), (graetz.analytic, "graetz.analytic")]
)
def test_each_public_name_is_in_the_api_page(module, prefix):
    page = (ROOT / "docs/reference/api.md").read_text("utf-8")
    documented = re.findall(r"(?m)^::: (\S+)", page)
    named = [name for name in module.__all__ if name != "__version__"]
    assert [name for name in named if f"{prefix}.{name}" not in documented] == []


def test_the_manual_calls_the_package_graetz():
    old_name = re.compile(r"(import|from|-m) simulator\b|\bsimulator\.\w")
    assert [page.name for page in PAGES if old_name.search(page.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "page",
    [
        "```sh\ngraetz run drive.cir\n```",
        "```sh\nls\n```",
        "```sh\ngraetz example drive > d.cir\ngraetz run d.cir --steady --probe v(a)\n```",
        "```sh\ngraetz example  # exit 1\n```",
        "```python\nprint(1)\n```\n\n```text\n2\n```",
        "```text\ngraetz run drive.cir\n```",
        "```bash\ngraetz example\n```",
        "1. Run:\n\n   ```sh\n   ls\n   ```",
        "```spice\nTitle\nR1 a\n```",
        "Save this as `a.cir`:\n\n```spice\nTitle\n```",
    ],
)
def test_a_wrong_page_fails(page, tmp_path):
    with pytest.raises(AssertionError):
        follow(page, tmp_path)


def test_an_excerpt_is_whole_lines_with_gaps():
    output = "Title\n\nv(a)   230 V\nv(b)   231 V\nsolved in 7 ms\n"
    assert shows("v(a) 230 V\n...\nsolved in ... ms\n", output)
    assert not shows("v(a) 23", output)
    assert not shows("v(a) 230 V\nsolved in ... ms", output)

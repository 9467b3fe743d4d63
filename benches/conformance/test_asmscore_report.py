"""The report of `asmscore check`, as Chromium renders it."""

import pytest

from common import read_fasta
from helpers.asmscore import FIXTURE_READS, check, pairs
from helpers.browser import chromium, visit
from helpers.process import FIXTURES

ODD_NAMES = [
    "</title></svg><script>alert(1)</script>",
    "\"'><img/src=x/onerror=alert(2)>&amp;染色体" + "w" * 150,
]

# The texts of a figure that reach outside it, where the browser would cut them off.
CUT_OFF_TEXTS = """svg => {
    const frame = svg.getBoundingClientRect();
    const isCut = box => box.left < frame.left - 2 || box.right > frame.right + 2
        || box.top < frame.top - 2 || box.bottom > frame.bottom + 2;
    return [...svg.querySelectorAll("text")]
        .filter(text => isCut(text.getBoundingClientRect())).map(text => text.textContent);
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return check(tmp_path_factory.mktemp("plain"), FIXTURES / "draft.fa", *pairs(FIXTURE_READS))


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd")
    contigs = zip(ODD_NAMES, read_fasta(FIXTURES / "draft.fa").values(), strict=True)
    assembly = folder / "<b>draft.fa"
    assembly.write_text("".join(f">{name}\n{bases}\n" for name, bases in contigs), encoding="utf-8")
    return check(folder / "result", assembly, *pairs(FIXTURE_READS))


@pytest.fixture(scope="module")
def page(browser, plain):
    return visit(browser, plain.folder / "report.html").page


def test_the_verdict_is_at_the_top(browser, plain, tmp_path):
    clean = check(tmp_path, FIXTURES / "genome.fa", *pairs(FIXTURE_READS))
    for result, words in [(plain, "8 errors"), (clean, "no error")]:
        headline = visit(browser, result.folder / "report.html").page.locator("#verdict h1")
        assert words in headline.inner_text()
        assert 0 <= headline.bounding_box()["y"] < 200


def test_each_error_has_a_row_that_leads_to_its_picture(page, plain):
    errors, rows = plain.summary["errors"], page.locator("#errors tbody tr").all()
    assert len(errors) == len(rows) == page.locator("figure.evidence").count() == 8
    for error, row in zip(errors, rows, strict=True):
        place = f"{error['contig']}:{error['start'] + 1:,}"
        assert place in row.inner_text() and error["kind"] in row.inner_text()
        row.locator("a").click()
        figure = page.locator("figure:target")
        assert f"{error['kind']} at {place}" in figure.locator("h3").text_content()
        box = figure.locator("svg").bounding_box()
        assert box["width"] > 600 and box["height"] > 100 and 0 <= box["y"] < 900
        reads = figure.locator("path.read").first
        assert reads.is_visible()
        assert reads.evaluate("path => getComputedStyle(path).fill") not in ("none", "rgb(255, 255, 255)")


def test_every_link_leads_to_one_place_in_the_page(page):
    targets = page.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    identifiers = page.locator("[id]").evaluate_all("elements => elements.map(element => '#' + element.id)")
    assert len(targets) >= 8
    assert [target for target in targets if identifiers.count(target) != 1] == []


def test_axes_are_labelled_and_readable(page, plain):
    assert page.locator("figure.tracks").count() == len(plain.summary["contigs"])
    labels = {"evidence": ["Reads"], "tracks": ["Placement", "Insert", "Depth", "k-mer"]}
    for kind, wanted in labels.items():
        for svg in page.locator(f"figure.{kind} svg").all():
            svg.scroll_into_view_if_needed()
            texts = svg.locator("text").all_text_contents()
            assert all(label in " ".join(texts) for label in ["Position (bp)", *wanted])
            assert sum(text.replace(",", "").isdigit() for text in texts) >= 4, "too few ticks"
            assert svg.evaluate(CUT_OFF_TEXTS) == []


@pytest.mark.parametrize("width", [400, 1280])
def test_nothing_overflows_sideways(browser, plain, odd, width):
    for result in (plain, odd):
        page = visit(browser, result.folder / "report.html", width).page
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_page_loads_nothing_else(browser, plain):
    report = plain.folder / "report.html"
    seen = visit(browser, report)
    assert (seen.requests, seen.complaints) == ([report.as_uri()], [])


def test_odd_names_are_shown_as_text(browser, odd):
    report = odd.folder / "report.html"
    seen = visit(browser, report)
    assert seen.page.locator("figure.tracks h3").all_text_contents() == ODD_NAMES
    assert all(name in seen.page.locator("#errors").inner_text() for name in ODD_NAMES)
    assert "<b>draft.fa" in seen.page.title()
    assert seen.page.locator("script, img, b").count() == 0
    assert (seen.requests, seen.complaints) == ([report.as_uri()], [])

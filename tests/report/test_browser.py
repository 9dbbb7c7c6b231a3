"""The report, driven in Chromium."""

import shutil

import networkx as nx
import pytest
from pytest import approx
from support.analyst import HOSTILE, hostile_problem

import pyomo_dcndp as dcndp

FLAGS = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
)
OUR_TAGS = set(
    "html head meta title style script body main header h1 h2 p strong span i img div section table "
    "thead tbody tr th td button label input figure figcaption noscript canvas svg g path text footer".split()
)
TOWNS = {"West": 0, "Ford": 100, "Bridge": 200, "Mill": 300, "East": 400}


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("no chromium is on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS.split())


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report. Afterwards, the page must have asked for nothing and logged nothing."""
    events, pages = [], []

    def open_report(result, width=1300, context=None, **options):
        dcndp.write_report(result, tmp_path / "r.html", **options)
        page = browser.new_page(viewport={"width": width, "height": 900}, **context or {})
        page.on("request", lambda request: request.url.startswith("data:") or events.append(request.url))
        for name in ("console", "pageerror", "dialog"):
            page.on(name, lambda event: events.append(str(event)))
        page.goto((tmp_path / "r.html").as_uri())
        pages.append(page)
        return page

    yield open_report
    pages[0].close()
    assert events == [(tmp_path / "r.html").as_uri()]


def valley(**options):
    graph = nx.Graph()
    graph.add_nodes_from((at, {"name": name, "x": x, "y": 0}) for at, (name, x) in enumerate(TOWNS.items()))
    graph.add_edges_from((at, at + 1, {"name": f"Road {at}"}) for at in range(4))
    return dcndp.Problem(graph, 1, cutoff=None, **options)


def at_share(page, share):
    """The pixel this far along the valley, when all of it is shown."""
    box = page.locator("canvas").bounding_box()
    return box["x"] + 22 + share * (box["width"] - 44), box["y"] + box["height"] / 2


def tip_at(page, place):
    page.mouse.move(*place)
    return page.locator(".tip").inner_text()


def label_x(page, name):
    return float(page.locator(".labels text", has_text=name).get_attribute("x"))


def column(page, table, at):
    return page.locator(f"#{table} td:nth-child({at})").all_inner_texts()


def test_hovering_gives_names_and_losses_in_each_view(opened):
    page = opened(dcndp.solve(valley()))
    assert tip_at(page, at_share(page, 0)) == "West\nLoss: 4 → 1 (-75.0%)\n3 pairs stranded"
    assert tip_at(page, at_share(page, 0.5)).startswith("Bridge\nDeleted")
    assert tip_at(page, at_share(page, 0.125)) == "Road 0: West – Ford"
    after = page.locator("canvas").evaluate("canvas => canvas.toDataURL()")
    page.get_by_text("Before", exact=True).first.click()
    assert page.locator("canvas").evaluate("canvas => canvas.toDataURL()") != after
    assert tip_at(page, at_share(page, 0)) == "West" and "Intact" in page.locator("figcaption").inner_text()
    page.keyboard.press("ArrowLeft")  # Round to the last view.
    assert tip_at(page, at_share(page, 0.25)) == "Ford\nRank 2: damage 7 alone"


def test_the_map_zooms_and_pans_by_mouse_and_by_keyboard(opened):
    page = opened(dcndp.solve(valley()))
    start, (x, y) = label_x(page, "Mill"), at_share(page, 0.5)
    step = at_share(page, 0.75)[0] - x
    page.mouse.move(x, y)
    page.mouse.wheel(0, -120)
    page.wait_for_timeout(200)
    assert label_x(page, "Mill") == approx(start + (2**0.5 - 1) * step, abs=2)
    page.mouse.down()
    page.mouse.move(x - 50, y)
    page.mouse.up()
    assert tip_at(page, (x - 50 + 2**0.5 * step, y)).startswith("Mill")
    page.keyboard.press("0")
    page.keyboard.press("ArrowRight")
    assert label_x(page, "Mill") == approx(start - 60)
    page.get_by_label("Show all").click()
    page.locator(".stage").press("+")
    assert label_x(page, "Mill") == approx(start + 0.5 * step, abs=2)
    page.get_by_role("searchbox").fill("east")
    page.keyboard.press("Enter")
    assert page.locator(".tip").inner_text().startswith("East")


def test_tables_sort_and_highlight_their_rows_on_the_map(opened):
    page = opened(dcndp.rank(valley(delete="edges", demand={(0, 1): 9, (1, 2): 1000, (2, 3): 80})))
    assert column(page, "ranking", 3) == ["1,000", "80", "9", "0"]
    page.get_by_role("button", name="Damage").click()
    assert column(page, "ranking", 3) == ["0", "9", "80", "1,000"]
    page.get_by_role("button", name="Name").press("Enter")
    page.keyboard.press("Enter")
    assert column(page, "ranking", 2) == ["Road 3", "Road 2", "Road 1", "Road 0"]
    page.get_by_role("button", name="Road 2").hover()
    box = page.locator(".highlight .core").bounding_box()
    assert box["x"] + box["width"] / 2 == approx(at_share(page, 0.625)[0], abs=3)
    page.get_by_role("button", name="Road 0").press("Enter")
    assert page.locator(".tip").inner_text() == "Road 0: West – Ford\nRank 3: damage 9 alone"


def test_a_defence_has_its_own_view(opened):
    page = opened(dcndp.fortify(valley(), defence=1))
    assert tip_at(page, at_share(page, 0.5)).startswith("Bridge\nDefended")
    assert "is 3 (-70.0%)" in page.locator("figcaption").inner_text()
    page.get_by_text("After", exact=True).first.click()
    assert tip_at(page, at_share(page, 0.5)).startswith("Bridge\nDeleted")
    assert "is 2 (-80.0%)" in page.locator("figcaption").inner_text()


def test_labels_stay_text_and_the_page_fits_a_phone_and_paper(opened):
    result = dcndp.explain(dcndp.solve(hostile_problem()), 1)
    page = opened(result, 360, {"has_touch": True}, title=HOSTILE[0], units=HOSTILE[1])
    page.locator("#contributions").get_by_role("button", name=HOSTILE[0]).tap()
    assert page.locator(".tip strong").inner_text() == HOSTILE[0] == page.title()
    assert set(page.evaluate("[...document.querySelectorAll('*')].map(one => one.localName)")) <= OUR_TAGS
    text = page.locator("body").inner_text()
    assert all(label in text for label in HOSTILE if label.isprintable())
    assert "Proven best" in text and "The next-best different sets" in text
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 2 and min(widths) > 1000 and page.locator("script").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    colour = page.locator(".verdict").evaluate("one => getComputedStyle(one).borderLeftColor")
    assert colour == "rgb(0, 158, 115)"
    page.emulate_media(media="print")
    assert page.locator("canvas").is_visible() and not page.locator(".tools").is_visible()
    assert page.locator("#ranking tbody tr:visible").count() == 20


def test_without_scripts_there_is_a_picture(opened):
    page = opened(dcndp.solve(valley()), context={"java_script_enabled": False})
    assert page.locator("#map img").is_visible() and not page.locator("canvas").is_visible()

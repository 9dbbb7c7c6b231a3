"""The report, driven in Chromium at the widths of a desktop and a phone, and printed."""

import dataclasses
import shutil
import subprocess

import networkx as nx
import pytest
from pytest import approx
from support.analyst import FLOODS, HOSTILE, hostile_problem, town
from support.shared_data import ROOT

import pyomo_dcndp as dcndp
from pyomo_dcndp.report.extras import Extras
from pyomo_dcndp.result import element_text

FLAGS = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
)
OUR_TAGS = set(
    "html head meta title style script body main header h1 h2 p strong span i img div section table "
    "thead tbody tr th td button label input figure figcaption noscript canvas svg g path text footer "
    "form select option ul li bdi".split()
)
DESKTOP, PHONE = 1300, 360
RED, INK = [213, 94, 0], [29, 37, 44]
TOWNS = ["West", "Ford", "Bridge", "Mill", "East"]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("no chromium is on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS.split())


@pytest.fixture(params=[DESKTOP, PHONE])
def width(request):
    return request.param


@pytest.fixture
def opened(browser, tmp_path, monkeypatch):
    """Opens a result's report. Afterwards, the page must have asked for nothing and logged nothing."""
    events, pages = [], []

    def open_report(result, width=DESKTOP, context=None, charts=False, **options):
        if not charts:  # They take most of the time.
            monkeypatch.setattr(Extras, "has_still_map", lambda _: False)
            monkeypatch.setattr(Extras, "has_distance_plot", lambda _: False)
            result = dataclasses.replace(result, history=[]) if isinstance(result, dcndp.Result) else result
        dcndp.write_report(result, tmp_path / "r.html", **options)
        page = browser.new_page(viewport={"width": width, "height": 740}, **context or {})
        page.set_default_timeout(10_000)
        page.on("request", lambda request: request.url.startswith("data:") or events.append(request.url))
        for name in ("console", "pageerror", "dialog"):
            page.on(name, lambda event: events.append(str(event)))
        page.goto((tmp_path / "r.html").as_uri())
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert events == [(tmp_path / "r.html").as_uri()] * len(pages)


def valley(towns=TOWNS, kind=nx.Graph, **options):
    graph = nx.Graph()
    graph.add_nodes_from((at, {"name": name, "x": 100 * at, "y": 0}) for at, name in enumerate(towns))
    graph.add_edges_from((at, at + 1, {"name": f"Road {at}"}) for at in range(4))
    return dcndp.Problem(kind(graph), 1, **{"cutoff": None} | options)


def roads(**options):
    return dcndp.read(ROOT / "examples" / "roads.csv", length="km", cutoff=60, delete="edges", **options)


def grid(side, **options):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side), label_attribute="pos")
    return dcndp.Problem(graph, **options)


def at_share(page, share):
    """The pixel this far along the valley, when all of it is shown."""
    page.locator("canvas").scroll_into_view_if_needed()
    box = page.locator("canvas").bounding_box()
    return box["x"] + 22 + share * (box["width"] - 44), box["y"] + box["height"] / 2


def tip_at(page, place):
    page.mouse.move(*place)
    return page.locator(".tip").inner_text()


def label_x(page, name):
    return float(page.locator(".labels text", has_text=name).get_attribute("x"))


def colour_at(page, x, y):
    script = """(canvas, [x, y]) => {
        const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
        const pen = new OffscreenCanvas(1, 1).getContext("2d");
        pen.drawImage(canvas, -Math.round(scale * (x - box.x)), -Math.round(scale * (y - box.y)));
        return [...pen.getImageData(0, 0, 1, 1).data];
    }"""
    return page.locator("canvas").evaluate(script, [x, y])[:3]


def find(page, text):
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")
    return page.locator(".tip").inner_text().partition("\n")[0], page.locator("#found").inner_text()


def highlight_box(page):
    """After any pending repaint, and in one step, since a repaint replaces the element."""
    page.wait_for_timeout(400)
    return page.evaluate("document.querySelector('.highlight .core').getBoundingClientRect().toJSON()")


def caption(page):
    return page.locator("figcaption").inner_text()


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
    page.get_by_role("columnheader", name="Damage").click()
    assert column(page, "ranking", 3) == ["0", "9", "80", "1,000"]
    page.get_by_role("columnheader", name="Name").press("Enter")
    page.keyboard.press("Enter")
    assert column(page, "ranking", 2) == ["Road 3", "Road 2", "Road 1", "Road 0"]
    page.get_by_role("button", name="Road 2").hover()
    box = highlight_box(page)
    assert box["x"] + box["width"] / 2 == approx(at_share(page, 0.625)[0], abs=3)
    page.locator("#ranking").get_by_role("button", name="Road 0").press("Enter")
    assert page.locator(".tip").inner_text() == "Road 0: West – Ford\nRank 3: damage 9 alone"


def test_a_defence_has_its_own_view(opened, width):
    page = opened(dcndp.fortify(valley(), defence=1), width)
    assert tip_at(page, at_share(page, 0.5)).startswith("Bridge\nProtected")
    assert "The defence costs 1 of a budget of 1." in page.locator("header").inner_text()
    assert "With the defence" in caption(page) and "to 3 (-70.0%)" in caption(page)
    page.get_by_text("No defence", exact=True).click()
    assert tip_at(page, at_share(page, 0.5)).startswith("Bridge\nDeleted")
    assert "With no defence" in caption(page) and "to 2 (-80.0%)" in caption(page)


def test_a_defence_names_all_of_the_undefended_worst_case_and_the_unit_of_distance(opened, width):
    result = dcndp.fortify(roads(budget=3), defence=2)
    page = opened(result, width)
    assert "within 60 km" in page.locator("header").inner_text()
    undefended = page.locator("#defence button").first.inner_text()
    assert len(result.undefended_deleted) == 3
    assert all(element_text(road, result.problem) in undefended for road in result.undefended_deleted)


def test_the_first_screen_of_a_repair_gives_the_order_and_what_is_lost(opened, width):
    """High St serves all 150 people, of whom 50 go round by the quay until Mill Lane reopens."""
    page = opened(dcndp.repair(town(scenarios=FLOODS), scenario="Surge"), width)
    text = " ".join(page.locator("header").inner_text().split())
    assert "1. High St between Mill Lane and Quay Road open at time 1 2. Mill Lane open at time 2" in text
    assert "150 people lose all access to a school before any repair" in text
    assert f"{150 * 30 - 340 + 50 * 2:,} is the total loss minutes × time" in text
    assert column(page, "order", 4) == ["100", "0"] and page.locator("#curve img").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_labels_stay_text_and_the_page_fits_a_phone_and_paper(opened):
    result = dcndp.explain(dcndp.solve(hostile_problem()), 1)
    page = opened(result, PHONE, {"has_touch": True}, charts=True, title=HOSTILE[0], units=HOSTILE[1])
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
    page = opened(dcndp.solve(valley()), context={"java_script_enabled": False}, charts=True)
    assert page.locator("#map img").is_visible() and not page.locator("canvas").is_visible()


def test_the_first_screen_says_what_to_close_who_suffers_and_that_it_is_proven(opened, width):
    page = opened(dcndp.solve(town(budget=2)), width)
    assert " ".join(page.locator("header").inner_text().split()) == (
        "Critical roads Closing these 2 roads does the most harm. "
        "High St between Mill Lane and Quay Road the service road off Mill Lane "
        "40 people lose all access to a school 26.7% of the 150 served before "
        "100 people are delayed by 2 minutes "
        "Proven best. No other choice within the budget does more damage. Another may tie. "
        "The sum of distances in minutes to a school (over all people) goes from 340 to 1,620 (+376.5%). "
        "Having no route counts as 30 minutes."
    )
    box = page.locator("header").bounding_box()
    assert box["y"] + box["height"] < 740 and page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator(".credit").inner_text() == "© OpenStreetMap contributors"
    assert "Hill School" in page.locator(".labels text").all_text_contents()


def test_the_map_has_a_true_scale_named_main_roads_and_water(opened):
    page = opened(dcndp.solve(town(budget=2)))
    assert "Quay Road" in page.locator(".labels .road").all_text_contents()
    box, bar = page.locator("canvas").bounding_box(), page.locator(".bar")
    # The town is 0.03 degrees wide on the equator.
    metres = 1000 * int(bar.inner_text()[:-3]) if "km" in bar.inner_text() else int(bar.inner_text()[:-2])
    assert bar.bounding_box()["width"] / (box["width"] - 44) == approx(metres / 3336, rel=0.01)
    assert colour_at(page, *at_share(page, 0.5)) == [207, 227, 241]


def test_the_map_switches_between_scenarios(opened, width):
    page = opened(dcndp.evaluate(town(scenarios=FLOODS)), width)
    assert "Surge (once in 100 years). 150 people lose all access to a school." in caption(page)
    page.locator("#scenarios").get_by_role("button", name="Tide").click()
    assert "100 people are delayed" in caption(page) and "Failed" in caption(page)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator("#curve img").is_visible()


def test_the_map_follows_a_row_to_the_case_that_its_figures_are_about(opened, width):
    page = opened(dcndp.sweep(valley(), [1, 2], baselines=False), width)
    assert "With 2 nodes deleted" in caption(page)
    page.locator("#budgets button").first.click()
    assert "Budget 1" in caption(page) and "from 10 to 2" in caption(page)
    assert page.locator(".tip").inner_text().startswith("Bridge\nDeleted")
    page.locator("#ranking").get_by_role("button", name="Ford").click()
    assert page.locator(".tip").inner_text() == "Ford\nRank 2: damage 7 alone"
    assert page.get_by_label("Each alone").is_checked()


@pytest.mark.parametrize(
    "make", [lambda: dcndp.sweep(roads(), "1..5"), lambda: dcndp.sweep_defence(roads(budget=3), "0..4")]
)
def test_every_row_and_column_of_a_sweep_is_in_sight_and_no_name_breaks_within_a_word(opened, make):
    page = opened(make())
    broken_words = """buttons => buttons.flatMap(({ firstChild: text }) =>
    [...text.data.matchAll(/\\w+/g)].filter((word) => {
        const range = new Range();
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        return range.getClientRects().length > 1;
    }))"""
    for width in (DESKTOP, 1030, PHONE):
        page.set_viewport_size({"width": width, "height": 740})
        assert page.locator(":is(#budgets, #defences) tbody:visible").count() == 5
        hidden = (
            "all => all.map(one => one.scrollWidth - one.clientWidth + one.scrollHeight - one.clientHeight)"
        )
        assert set(page.locator(".rows").evaluate_all(hidden)) == {0}
        assert page.locator(".name button").evaluate_all(broken_words) == []


def test_on_paper_a_long_table_has_its_headings_on_every_page(opened, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("no pdftotext is on PATH")
    page = opened(dcndp.rank(grid(11)))
    page.get_by_role("button", name="Show 111 more").click()
    page.pdf(path=tmp_path / "r.pdf", format="A4")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"], text=True)
    sheets = [" ".join(sheet.split()) for sheet in text.split("\f") if sheet.count("%") > 5]
    assert len(sheets) >= 3 and all("Rank Name Damage Change Pairs cut off" in sheet for sheet in sheets)


def test_names_read_as_written_and_an_arrow_points_from_the_first_to_the_second(opened, width):
    towns = ["القاهرة", "الجيزة", "東京\u3000駅", "St\u00a0Ives", "می\u200cخانه"]
    graph = nx.path_graph(towns, nx.DiGraph)
    nx.set_node_attributes(graph, {name: (100 * at, 0) for at, name in enumerate(towns)}, "pos")
    page = opened(dcndp.rank(dcndp.Problem(graph, directed=True)), width)
    assert sorted(page.locator("#ranking .name").all_text_contents()) == sorted(towns)
    assert tip_at(page, at_share(page, 0.125)) == f"{towns[0]} → {towns[1]}"
    tail, arrow, head = (part.bounding_box()["x"] for part in page.locator(".tip strong *").all())
    assert tail < arrow < head


def test_a_name_is_found_without_its_punctuation_or_as_the_page_prints_it(opened, width):
    towns = ["King's Cross St. Pancras", "St. Paul’s", "Café Road", "Mill", "Mill End"]
    page = opened(dcndp.solve(valley(towns, delete="edges")), width)
    assert find(page, "Kings Cross") == (towns[0], "") and find(page, "St Paul's") == (towns[1], "")
    assert find(page, "cafe") == (towns[2], "") and find(page, "Ely") == ("", "Nothing has that name.")
    for text in ("Road 3: Mill – Mill End", "(Mill End, Mill)"):
        assert find(page, text) == ("Road 3: Mill – Mill End", "")
    assert find(page, "mill") == ("Mill", "1 of 2")
    page.keyboard.press("Enter")
    assert page.locator("#found").inner_text() == "2 of 2" and "Mill End" in page.locator(".tip").inner_text()


def test_a_corner_is_picked_inside_its_dot_or_by_a_tap_nearby(opened):
    page = opened(dcndp.solve(valley(delete="edges")), PHONE, {"has_touch": True})
    x, y = at_share(page, 0.5)
    assert [tip_at(page, (x + off, y)).partition("\n")[0] for off in (-5, 5, 20)] == [
        "Bridge",
        "Bridge",
        "Road 2: Bridge – Mill",
    ]
    for at, across, down in ((1, 10, 0), (2, 0, 10), (3, -10, 3)):
        page.touchscreen.tap(at_share(page, at / 4)[0] + across, y + down)
        assert page.locator(".tip strong").inner_text() == TOWNS[at]


def test_the_wheel_and_a_swipe_scroll_the_page_until_the_map_is_zoomed_in(opened):
    page = opened(dcndp.solve(valley()), PHONE, {"has_touch": True})
    touch = page.context.new_cdp_session(page)

    def moved_by(gesture):
        page.locator("canvas").evaluate("canvas => canvas.scrollIntoView({ block: 'center' })")
        start = page.evaluate("scrollY")
        gesture(*at_share(page, 0.5))
        page.wait_for_timeout(250)
        return page.evaluate("scrollY") - start

    def swipe(x, y):
        for kind, up in (("touchStart", 0), ("touchMove", 30), ("touchMove", 90)):
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y - up}]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchCancel", "touchPoints": []})

    def wheel(by):
        return lambda x, y: (page.mouse.move(x, y), page.mouse.wheel(0, by))

    assert moved_by(wheel(100)) > 0 > moved_by(wheel(-100)) and moved_by(swipe) > 0
    page.get_by_label("Zoom in").click()
    assert moved_by(swipe) == 0 == moved_by(wheel(100))


def test_a_link_closed_in_one_direction_has_an_arrow_and_says_so(opened, width):
    problem = valley(kind=nx.DiGraph, directed=True, delete="edges")
    page = opened(dcndp.evaluate(problem, [(0, 1), (2, 3), (3, 2)]), width)
    (x, y), (both, _) = at_share(page, 0.125), at_share(page, 0.625)
    assert colour_at(page, x - 5, y - 4) == RED != colour_at(page, x + 5, y - 4)  # It is wide at its back.
    assert RED not in (colour_at(page, both - 5, y - 4), colour_at(page, both + 5, y - 4))
    assert "West → Ford\nDeleted in this direction only" in tip_at(page, (x, y))
    assert "only" not in tip_at(page, (both, y)) and "an arrow" in caption(page)


def test_one_node_that_is_cut_off_has_its_own_mark_and_the_scale_fits_the_rest(opened, width):
    """The corner at the top left loses both of its links, and each other node one pair in 399."""
    problem = grid(20, delete="edges", cutoff=None)
    page = opened(dcndp.evaluate(problem, [(19, 18), (19, 39)]), width)
    assert "Cut off" in caption(page) and "0.25%" in caption(page)
    assert find(page, "19")[0] == "19"
    ring = highlight_box(page)
    assert colour_at(page, ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2 + 1) == INK


def test_the_name_of_a_closed_street_hides_neither_it_nor_its_corners(opened, width):
    page = opened(dcndp.evaluate(valley(delete="edges"), [(1, 2), (2, 3)]), width)
    _, y = at_share(page, 0)
    boxes = [label.bounding_box() for label in page.locator(".labels .main").all()]
    assert len(boxes) == 2 and all(abs(box["y"] + box["height"] / 2 - y) > 11 for box in boxes)


def test_a_large_map_is_never_blank_during_a_long_drag(opened):
    page = opened(dcndp.evaluate(grid(70, cutoff=1), [0]))
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
    page.locator(".stage").press("+")
    page.get_by_label("Zoom in").click()
    # The drag and the look are one task, so that no timer can paint the map in between.
    script = """stage => {
        stage.setPointerCapture = () => {};
        for (const [name, clientX] of [["pointerdown", 0], ["pointermove", 300], ["pointermove", 600]]) {
            stage.dispatchEvent(new PointerEvent(name, { clientX }));
        }
        const { data } = stage.querySelector("canvas").getContext("2d").getImageData(200, 400, 200, 200);
        return [data.filter((value, at) => at % 4 == 3 && value < 255).length, new Set(data).size];
    }"""
    unpainted, shades = page.locator(".stage").evaluate(script)
    assert unpainted == 0 and shades > 20

"""The pages in a real browser, the figures, and notebook display."""

import os
import shutil

import pytest
from helpers import renamed
from playwright.sync_api import sync_playwright

from lotlead.analysis import compare, plan_shop, simulate, sweep
from lotlead.data import generate_shop
from lotlead.model import evaluate
from lotlead.reports import figures, write_result
from lotlead.solvers import optimize

PARTS = ["<b>A&B</b>", "$5 $6", "駆動シャフト"]
STATIONS = ["</script><img src=x>", "Токарный станок с очень длинным названием " * 3 + "№ 7"]


@pytest.fixture(scope="module")
def odd(small):
    return renamed(small, PARTS, STATIONS)


@pytest.fixture(scope="module")
def browser():
    names = os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on PATH or in $CHROMIUM")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def open_report(browser, tmp_path):
    page, requests, errors = browser.new_page(viewport={"width": 1000, "height": 900}, offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))

    def open_(result):
        write_result(result, tmp_path, title="<i>my shop</i>")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_
    page.close()
    assert (len(requests), errors) == (1, [])


RESULTS = {
    "plan": (optimize, 6),
    "tried plan": (lambda shop: plan_shop(shop, days=200), 7),
    "evaluation": (evaluate, 5),
    "simulation": (lambda shop: simulate(shop, days=50), 4),
    "comparison": (lambda shop: compare(shop, sweep("parts", PARTS[0], "demand_mean", [5, 15])), 3),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_every_page_is_whole_with_names_as_typed(open_report, odd, kind):
    make, drawn = RESULTS[kind]
    page = open_report(make(odd))
    assert page.locator("figure svg").count() == drawn
    assert page.locator("b, i, img").count() == 0
    in_figures, in_tables = ("\n".join(page.locator(where).all_text_contents()) for where in ("svg text", "td"))
    for name in PARTS[:1] if kind == "comparison" else [*PARTS, STATIONS[0]]:
        assert name in in_figures
        assert name in in_tables
    for width in 1000, 400:
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.wait_for_function(
            "[...document.querySelectorAll('figure, .scroll')].every(box => box.scrollWidth <= box.clientWidth + 1)",
            timeout=10_000,
        )
    clipped = """[...document.querySelectorAll('svg text')].filter(text => {
        const [own, svg] = [text, text.closest('svg')].map(each => each.getBoundingClientRect());
        return own.left < svg.left - 1 || own.right > svg.right + 1;
    }).map(text => text.textContent)"""
    assert page.evaluate(clipped) == []


def test_the_plan_opens_with_the_answer(open_report, cell_plan):
    page = open_report(cell_plan)
    assert page.locator("h1").inner_text() == "The plan costs 534.19 a day, 438.71 (45.1%) less than the baseline."
    assert page.locator(".warnings").bounding_box()["y"] < page.locator("figure").first.bounding_box()["y"]
    assert "One more hour a day at mill saves 56.87 a day." in page.locator("main").inner_text()


def test_sort_search_and_print_with_many_parts(open_report):
    result = evaluate(generate_shop(1500, 40))
    page = open_report(result)
    table = page.locator("#parts")
    assert table.locator("tbody tr:visible").count() == 150
    for _ in range(2):
        table.get_by_role("button", name="Raw order-up-to level").click()
    assert table.locator("td").first.inner_text() == result.parts.set_index("part")["raw_order_up_to"].idxmax()
    table.get_by_role("searchbox").fill("p149")
    assert table.get_by_role("status").inner_text() == "10 of 1,500 rows"
    table.get_by_role("searchbox").fill("")
    table.get_by_role("button", name="Show all").click()
    assert table.locator("tbody tr:visible").count() == 1500
    page.emulate_media(media="print")
    assert not table.get_by_role("searchbox").is_visible()
    assert table.locator(".scroll").evaluate("box => box.scrollHeight <= box.clientHeight + 1")


def test_figures_show_the_plans_numbers(factory_plan):
    drawn = figures(factory_plan)
    assert list(drawn) == ["costs", "lot_sizes", "planned_lead_times", "utilization", "overtime", "cumulative_saving"]
    axes = drawn["overtime"].axes[0]
    names = [label.get_text() for label in axes.get_yticklabels()]
    assert len(names) == 23
    for bars, result in zip(axes.containers, (factory_plan.baseline, factory_plan), strict=True):
        assert [bar.get_width() for bar in bars] == result.stations.set_index("station")["overtime_hours"][
            names
        ].tolist()
    assert [bool(bars[0].get_hatch()) for bars in axes.containers] == [True, False]
    curve = drawn["cumulative_saving"].axes[0].lines[0].get_ydata()
    assert (curve[0], curve[-1]) == pytest.approx((0, factory_plan.baseline.cost.total - factory_plan.cost.total))
    assert drawn["costs"]._repr_png_().startswith(b"\x89PNG")


def test_notebook_display_escapes_names(odd):
    for value in odd, optimize(odd), simulate(odd, days=5):
        assert "&lt;b&gt;A&amp;B" in value._repr_html_()
        assert "<b>" not in value._repr_html_()
        assert len(repr(value)) < 100

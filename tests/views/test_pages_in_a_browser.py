"""The audit report and the plan page, opened from files in Chromium. Needs the extra `browser`."""

import os
import shutil

import pytest

import sepopt
from tests.auditing.support import net

SCRIPT = "<img src=x onerror=alert(1)>"
PHONE, DESKTOP = {"width": 375, "height": 667}, {"width": 1280, "height": 800}


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the extra `browser`")
    program = os.environ.get("SEPOPT_BROWSER") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if program is None:
        pytest.skip("needs Chromium on PATH, or its path in SEPOPT_BROWSER")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture(params=[PHONE, DESKTOP], ids=["phone", "desktop"])
def show(browser, request):
    """Opens a file, and checks what every page owes: it fits, asks for nothing else and runs nothing."""
    page = browser.new_page(viewport=request.param, offline=True)
    events = []
    page.on("request", lambda asked: asked.url.startswith("data:") or events.append(asked.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))

    def show(path):
        page.goto(path.as_uri())
        assert events == [path.as_uri()]
        assert page.evaluate("document.documentElement.scrollWidth") <= request.param["width"]
        assert SCRIPT in page.inner_text("body")
        return page

    yield show
    page.close()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    def boastful(graph, m, strong):
        return [[node] for node in graph]

    boastful.ratio = 1.1
    folder = tmp_path_factory.mktemp("report")
    sepopt.audit({SCRIPT: net()}, ["greedy", boastful], 6, seeds=range(12), output=folder)
    return folder / "report.html"


def test_the_report_opens_on_its_results(show, report):
    page = show(report)
    for text in ("matched ratio", "no design", "2.333"):
        box = page.locator("table").first.get_by_text(text).first.bounding_box()
        assert box["x"] + box["width"] <= page.viewport_size["width"]
        assert box["y"] + box["height"] <= page.viewport_size["height"]
    # A plot's 9-point text stays legible.
    scales = page.eval_on_selector_all("img", "images => images.map(i => i.width / i.naturalWidth)")
    assert scales and all(0.8 <= scale <= 1.3 for scale in scales)

    page.get_by_role("link", name="12 alarms").click()
    alarm = page.locator("details.alarm")
    assert alarm.count() == 1 and not alarm.locator("td").first.is_visible()
    alarm.locator("summary").click()
    assert alarm.locator("td:visible").count() == 12


def test_the_plan_page_shows_the_picture_and_the_run_sheet(show, tmp_path):
    graph = [(SCRIPT, "b"), ("b", "c"), (SCRIPT, "c")]
    result = sepopt.solve(graph, 2, costs={SCRIPT: 1, "b": 2, "c": 5})
    sepopt.write_plan(tmp_path / "plan.html", result)
    page = show(tmp_path / "plan.html")
    picture = page.locator("svg").first.bounding_box()
    assert picture["width"] > 300 and picture["height"] > 100
    sheets = page.locator("table", has=page.locator("caption", has_text="Experiment")).all_inner_texts()
    assert len(sheets) == 2
    for sheet, members in zip(sheets, result.design.interventions, strict=True):
        assert all(f"\t{node}\t" in sheet for node in members)

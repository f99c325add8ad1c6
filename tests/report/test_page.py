import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tests.support import needs

pytestmark = [pytest.mark.slow, needs("chromium")]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)


@pytest.fixture
def page(browser, real):
    """Any error, dialog or request on it fails the test."""
    address, events = (real / "out/report/index.html").as_uri(), []
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda r: r.url == address or r.url.startswith("data:") or events.append(r.url))
    page.goto(address)
    yield page
    page.close()
    assert events == []


def test_the_first_screen_has_the_verdict_the_ranking_and_a_plot(page):
    for selector in (".answer", "#kp01-ranking", "img >> nth=0"):
        box = page.locator(selector).bounding_box()
        assert box["y"] + box["height"] < 720


def test_long_tables_are_folded_away(page):
    assert page.locator("table").count() == 8
    assert page.locator("table:visible").count() == 1


def test_labels_stay_text(page, labels):
    assert labels[0] in page.inner_text(".answer")
    assert sorted(page.locator(".legend span").all_inner_texts()) == sorted(labels)


def test_sorting_covers_rows_that_are_not_laid_out(page, real):
    page.click("summary:has-text(': results')")
    for _ in range(2):
        page.click("#kp01-results th:has-text('best')")
    best = pd.read_csv(real / "out/report/kp01-results.csv")["best"].max()
    assert page.inner_text("#kp01-results tbody td:nth-child(3) >> nth=0") == str(best)


@pytest.mark.parametrize(("measure", "title"), [("profit", "median profit"), ("gap", "median gap %")])
def test_any_instance_can_be_plotted_in_profit_and_in_gap(page, real, measure, title):
    assert page.locator("select[name=instance] option").count() == 80
    before = page.inner_html(".explorer > svg")
    page.select_option("select[name=instance]", "zt_100_77")
    page.select_option("select[name=y]", measure)
    optimum = pd.read_parquet(real / "out/instances.parquet").set_index("instance")["optimum"]["zt_100_77"]
    assert f"The reference is {optimum:.0f} " in page.inner_text(".explorer")
    assert page.locator(".explorer > svg polyline").count() == 3
    assert title in page.text_content(".explorer > svg") and page.inner_html(".explorer > svg") != before

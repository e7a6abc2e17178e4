"""The page in a real browser. It is one test, so that parallel runs start one browser."""

import ast
import json
import os

import pytest

from acro_asktell import report
from tests.report import studies
from tests.report.browser import PROGRAM, launched, wait_for_charts

LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}


@pytest.mark.skipif(
    not PROGRAM and not os.environ.get("NEED_BROWSER"), reason="needs Chromium or Chrome on PATH"
)
def test_the_page_works_offline_in_a_browser(tmp_path):
    assert PROGRAM, "no Chromium or Chrome on PATH"
    faults = []
    with launched() as browser:
        page = browser.new_page(viewport=LAPTOP)
        page.on("pageerror", faults.append)
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("request", lambda sent: sent.is_navigation_request() or faults.append(sent.url))

        def visit(run):
            report(run).save(tmp_path / "report.html")
            page.goto((tmp_path / "report.html").as_uri())
            wait_for_charts(page)
            return run

        opt = visit(studies.plain())
        the_best_point_is_copied_exactly(page, opt)
        the_table_sorts_and_filters_by_keyboard(page, opt)
        a_brush_picks_trials_for_the_table(page, opt)
        a_click_on_the_front_shows_a_point(page, visit(studies.several()))
        page.set_viewport_size(PHONE)
        page.emulate_media(color_scheme="dark")
        markup_stays_text_and_fits_a_phone(page, visit(studies.markup()))
        a_notebook_shows_it_in_a_frame(page, studies.one())
    assert not faults


def ids(page):
    return list(map(int, page.locator("tbody .link").all_text_contents()))


def copied(panel, language):
    panel.locator(f"[data-copy={language}]").press("Enter")
    panel.get_by_text("Copied", exact=True).wait_for()
    return panel.locator(".code").text_content()


def the_best_point_is_copied_exactly(page, opt):
    assert page.locator(".js-plotly-plot").count() == page.locator(".chart").count() >= 7
    python = ast.literal_eval(copied(page.locator("#best"), "python"))
    assert repr(python) == repr(opt.best.params)
    assert json.loads(copied(page.locator("#best"), "json")) == opt.best.params


def the_table_sorts_and_filters_by_keyboard(page, opt):
    ranked = sorted((r for r in opt.history if r.status == "ok"), key=lambda r: r.value)
    heading = page.locator("th").get_by_text("value", exact=True)
    heading.press("Enter")
    assert ids(page) == [r.id for r in ranked[:20]]
    heading.press("Space")  # what has no value stays last
    assert ids(page) == [r.id for r in ranked[::-1][:20]]
    page.fill("#filter", "width >= 100, norm = layer, value < 1")
    wanted = [r.id for r in ranked if r.params["width"] >= 100 and r.params["norm"] == "layer"]
    assert wanted and ids(page) == wanted[::-1]
    page.fill("#filter", "MEMORY")
    failed = [r for r in opt.history if "memory" in (r.reason or "")]
    assert ids(page) == [r.id for r in failed]
    page.locator("tbody .link").first.press("Enter")
    assert failed[0].reason in page.inner_text("dialog")
    page.keyboard.press("Escape")
    page.press("#clear", "Enter")
    page.press("#next", "Enter")
    assert page.inner_text("#count") == "21 to 40 of 41"


def a_brush_picks_trials_for_the_table(page, opt):
    page.locator(".parallel").scroll_into_view_if_needed()
    box = page.locator(".parallel .axis-brush .background").last.bounding_box()  # the value's
    x = box["x"] + box["width"] / 2
    page.mouse.move(x, box["y"] + 0.5 * box["height"])
    page.mouse.down()
    page.mouse.move(x, box["y"] - 20, steps=2)
    page.mouse.up()
    page.get_by_text("picked in the chart").wait_for()
    worst = sorted((r for r in opt.history if r.status == "ok"), key=lambda r: -r.value)
    assert 0 < len(picked := ids(page)) < 20 and picked == [r.id for r in worst[: len(picked)]]
    page.click("#clear")
    page.get_by_text("1 to 20 of 41").wait_for()


def a_click_on_the_front_shows_a_point(page, opt):
    front = sorted(opt.front, key=lambda result: result.values["error"])
    box = page.locator(".front .scatterlayer .trace").nth(-2).locator(".point").last.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.locator(f'#best [data-shows="{front[-1].id}"]').wait_for()
    assert json.loads(copied(page.locator("#best"), "json")) == front[-1].params
    page.press("#front", "ArrowUp")
    assert json.loads(copied(page.locator("#best"), "json")) == front[-2].params


def markup_stays_text_and_fits_a_phone(page, opt):
    assert page.title() == "Search report"
    assert not page.locator("img, a:not(nav a), .chart text tspan[style]").count()
    assert "<b>b</b>" in page.locator(".parallel .tick text").all_text_contents()
    assert "<i>x</i>" in page.locator(".parallel .axis-title").all_text_contents()
    assert studies.MARKUP[:-1] in page.inner_text(".failure")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(15, 19, 25)"
    assert ast.literal_eval(copied(page.locator("#best"), "python")) == opt.best.params


def a_notebook_shows_it_in_a_frame(page, opt):
    page.goto("about:blank")
    page.set_content(report(opt)._repr_html_())
    frame = page.frame_locator("iframe")
    frame.get_by_role("link", name="Trials").click()
    assert frame.locator("#count").inner_text() == "1 to 1 of 1"
    assert json.loads(copied(frame.locator("#best"), "json")) == opt.best.params

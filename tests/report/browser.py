"""A real browser. Run as a module, it takes the manual's screenshot:

python -m tests.report.browser docs/images/report.png
"""

import shutil
import sys
from contextlib import contextmanager

from acro_asktell import report
from tests.report import studies

NAMES = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome"
PROGRAM = next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=PROGRAM)


def wait_for_charts(page):
    page.wait_for_selector("[data-drawn]", timeout=120_000)


if __name__ == "__main__":
    from PIL import Image

    with launched() as browser:
        page = browser.new_page(viewport={"width": 1000, "height": 800})
        page.set_content(report(studies.plain(), title="An example search").html)
        wait_for_charts(page)
        last = page.locator(".small figure").first.bounding_box()
        clip = {"x": 0, "y": 0, "width": 1000, "height": last["y"] + last["height"] + 8}
        page.screenshot(path=sys.argv[1], full_page=True, clip=clip)
    Image.open(sys.argv[1]).quantize(256, Image.Quantize.MAXCOVERAGE).save(sys.argv[1])

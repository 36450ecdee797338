import re
import shutil

import pytest

from helpers import ROOT
from panel.rig import PATIENCE_S

STATIC = ROOT / "host_tools/blockpost_host/panel/static"
TIME_LIMITS = re.compile(r"(const (?:SILENCE|SELECTION|REFUSAL)_MS = )\d+")
COUNT_TONES = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) { window.tones++; start.call(this, at); };
"""


@pytest.fixture(scope="module")
def chromium():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not found:
        pytest.skip("install Chromium, as `chromium` on the PATH, to test the panel's pages")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=found)


@pytest.fixture
def visit(chromium):
    context = chromium.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(1000 * PATIENCE_S)
    context.add_init_script(COUNT_TONES)
    troubles = []
    context.on("weberror", lambda error: troubles.append(error.error))
    context.on("dialog", troubles.append)

    def stretch(route):
        source = (STATIC / route.request.url.rpartition("/")[2]).read_text(encoding="utf-8")
        source, count = TIME_LIMITS.subn(rf"\g<1>{1000 * PATIENCE_S}", source)
        assert count
        route.fulfill(body=source, content_type="text/javascript")

    def open_page(url, patient=True):
        """A patient page does not take a crowded machine for a lost link or an idle dispatcher."""
        page = context.new_page()
        if patient:
            page.route(re.compile(r"/(railroad|route|main)\.js$"), stretch)
        page.goto(url)
        page.locator("#stale").wait_for(state="hidden")
        return page

    yield open_page
    context.close()
    assert troubles == []

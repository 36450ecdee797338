"""Working the pages in a browser."""

import pytest

from panel.rig import PATIENCE_S, wait_for

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=1000 * PATIENCE_S)


def thing(page, kind, name):
    return page.locator(f'[data-kind={kind}][data-name="{name}"]')


def click(page, kind, name, **how):
    box = thing(page, kind, name).locator(".label" if kind == "block" else "rect.hit")
    box.click(**how)


def open_throttle(page, mph):
    """On a crowded machine a lease may lapse, and a person would take it again."""
    turn = """mph => {
            const slider = document.querySelector('input[type=range]');
            if (slider.disabled) document.querySelector('.take').click();
            slider.value = mph;
            slider.dispatchEvent(new Event('input'));
            return document.querySelector('.gauge .speed').textContent == mph;
        }"""
    wait_for(lambda: page.evaluate(turn, mph))


def fits_a_phone(page):
    """On its side, and then upright."""
    for width, height in ((640, 320), (360, 640)):
        page.set_viewport_size({"width": width, "height": height})
        for control in page.locator("button:visible, input:visible, select:visible").all():
            expect(control).to_be_in_viewport(ratio=1)

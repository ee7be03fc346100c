"""A server of the tests' own, on loopback, and a planner at a headless browser."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from sparewise.app.work.keeping import Shelf
from sparewise.app.work.office import Office

from .planner import CHROMIUM, OFFLINE, PATIENCE, Planner, serving


@pytest.fixture
def office(tmp_path):
    """The page's work, with no server and no browser."""
    return Office(Shelf(tmp_path / "kept"), tmp_path)


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def address(home):
    with serving(home, program=[Path(__file__).with_name("held.py")]) as (_, address):
        yield address


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=CHROMIUM, args=[*OFFLINE, "--disable-gpu"]
        )
        screen = {"viewport": {"width": 1280, "height": 800}, "reduced_motion": "reduce"}  # quicker
        with launched, launched.new_context(**screen) as context:
            context.set_default_timeout(PATIENCE)
            yield context


@pytest.fixture(scope="package")
def tab(browser, address):
    return Planner(browser, address)


@pytest.fixture
def planner(tab, address):
    """At the first screen. No script may fail, and no other host may be asked."""
    tab.page.keyboard.press("Escape")
    tab.press("the first screen")
    tab.sees("What to bring")
    yield tab
    errors, tab.errors = tab.errors, []
    assert (errors, tab.hosts - {""}) == ([], {urlsplit(address).netloc})

"""A server of the tests' own, on loopback, and a planner at a headless browser."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE = 60_000  # ms, on a machine that is busy with the other tests


@contextmanager
def serving(folder, *arguments):
    """Gives the process and its address. Its temporary files go into `folder`."""
    command = [sys.executable, "-m", "sparewise", "app", "--no-browser", *map(str, arguments)]
    # NiceGUI expects its own fixtures wherever it sees pytest's variable.
    env = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=folder, env=env | {"TMPDIR": str(folder)}
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


class Planner:
    def __init__(self, context, address):
        self.page, self.errors, self.hosts = context.new_page(), [], set()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.hosts.add(urlsplit(request.url).netloc))
        self.page.on("websocket", lambda socket: self.hosts.add(urlsplit(socket.url).netloc))
        self.page.goto(address)
        self.page.wait_for_function("window.did_handshake")

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def press(self, name):
        self.button(name).click()

    def sees(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()

    def field(self, label):
        return self.page.get_by_label(label).first

    def give(self, *paths, to="parts list"):
        with self.page.expect_file_chooser() as chooser:
            self.press(f"Choose {to}")
        chooser.value.set_files(paths)

    def open(self, example):
        self.press("Open an example")
        self.page.get_by_text(example).click()
        self.sees("3. Say what you need")

    def solve(self):
        self.press("Find the best plan")
        self.sees("What more money buys")

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.press(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path


@pytest.fixture(scope="session")
def serve():
    return serving


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as (_, address):
        yield address


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def new_tab(browser, address):
    """Opens tabs of one browser. None may meet an error in a script, or ask any other host."""
    tabs = []

    def new_tab():
        tabs.append(Planner(context, address))
        return tabs[-1]

    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        context.set_default_timeout(PATIENCE)
        yield new_tab
    for tab in tabs:
        assert (tab.errors, tab.hosts - {""}) == ([], {urlsplit(address).netloc})


@pytest.fixture
def planner(new_tab):
    return new_tab()

"""How a planner starts the page, and what they do on it."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE = 30_000  # ms, on a machine that is busy with the other tests


@contextmanager
def serving(folder, *arguments, program=("-m", "sparewise")):
    """Gives the process and its address. Its temporary files and its work go into `folder`."""
    command = [sys.executable, *program, "app", "--no-browser", "--folder", "kept"]
    # NiceGUI expects its own fixtures wherever it sees pytest's variable.
    env = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    with subprocess.Popen(
        [*command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        text=True,
        cwd=folder,
        env=env | {"TMPDIR": str(folder)},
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
        self.visit(address)

    def visit(self, address):
        self.page.goto(address)
        self.page.wait_for_function("window.did_handshake")

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def press(self, name):
        self.button(name).click()

    def sees(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()

    def field(self, label):
        return self.page.get_by_label(label).locator("visible=true").first

    def pick(self, label, option):
        self.field(label).click()
        self.page.get_by_role("option", name=option).first.click()

    def give(self, *paths, to="Choose a file"):
        with self.page.expect_file_chooser() as chooser:
            self.press(to)
        chooser.value.set_files(paths)

    def start(self, *paths):
        self.give(*paths)
        self.rest()

    def rest(self):
        """Until the page has nothing more to do."""
        self.page.locator(".work[aria-busy=false]").wait_for()

    def turn_to(self, tab):
        self.page.get_by_role("tab", name=tab, exact=True).click()
        self.page.locator(f".work[data-tab={tab}][aria-busy=false]").wait_for()

    def solve(self, figure="is proven the best"):
        self.press("Find the best plan")
        self.sees(figure)

    def row(self, text):
        """The cells of the first row that has the text, by their headers."""
        row = self.page.get_by_role("row").filter(has_text=text).first
        row.wait_for()
        heads = row.locator("xpath=ancestor::table//th").all_inner_texts()
        heads = [re.sub(r"\s*arrow_upward\s*", "", head) for head in heads]
        return dict(zip(heads, row.get_by_role("cell").all_inner_texts(), strict=True))

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.press(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

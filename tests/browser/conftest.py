"""A browser, and a firm's folder with a workbench. `RULEBOOK` names the program, and `BROWSER` may be `firefox`."""

import csv
import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

REPOSITORY = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("RULEBOOK", REPOSITORY / "target/debug/rulebook")
MINE = """code: MINE
name: My corporate bonds
extends: MCXCBITR
inception: { date: 2021-02-26, value: 100 }
# One
# Two
weighting:
  caps:
    issuer: { per: issuer, max: 0.9 }
"""


class Firm:
    """Its project file hides the shipped indices, which keeps the pages quick."""

    def __init__(self, folder):
        self.folder = folder
        self.server = None
        self.port = 0
        self.write("rulebook.yaml", "data: data\nhide_shipped: true\n")
        self.write("indices/MINE.yaml", MINE)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def read(self, name):
        return (self.folder / name).read_bytes().decode()

    def with_gallery(self):
        shutil.copytree(REPOSITORY / "examples/indices", self.folder / "indices", dirs_exist_ok=True)
        return self

    def run(self, line, code=0, **options):
        done = subprocess.run([PROGRAM, *line.split()], cwd=self.folder, capture_output=True, text=True, **options)
        assert done.returncode == code, done.stderr
        return done.stdout

    def rows(self, line):
        return list(csv.DictReader(io.StringIO(self.run(f"{line} --format csv"))))

    def json(self, line, code=0):
        return json.loads(self.run(f"{line} --format json", code))

    def apply(self, patch):
        subprocess.run(["git", "init", "-q"], cwd=self.folder, check=True)
        subprocess.run(["git", "apply", "--directory=indices"], input=patch, cwd=self.folder, check=True)

    def serve(self, flags=""):
        """A server that is started again has the same address."""
        self.stop()
        command = [PROGRAM, "serve", "--port", str(self.port), *flags.split()]
        self.server = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        address = self.server.stdout.readline().decode().strip()
        self.port = int(address.rsplit(":", 1)[1])
        return address

    def stop(self):
        if self.server:
            self.server.kill()
            self.server.communicate()
            self.server = None


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    subprocess.run([PROGRAM, "demo", folder, *"--bonds 100 --years 1 --events 50".split()], check=True)
    return folder


@pytest.fixture
def firm(market, tmp_path):
    shutil.copytree(market, tmp_path / "data")
    firm = Firm(tmp_path)
    yield firm
    firm.stop()


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        if os.environ.get("BROWSER") == "firefox":
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=shutil.which("firefox"))
        else:
            yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def open_page(browser):
    """Any fault of a script, breach of the pages' policy or request to another site fails the test."""
    contexts = []
    faults = []

    def open_page(**options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: "127.0.0.1" in request.url or faults.append(request))
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(open_page):
    return open_page()


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_text(label).click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def cells(row):
    return [text.strip() for text in row.locator("td").all_inner_texts()]

"""The whole path in a real browser, by keyboard, from a faulty export to the files to upload."""

import csv
import os
import socket
import subprocess
from urllib.parse import urlsplit

import pytest
from helpers import COMMAND, TABLES
from test_pages import browser  # noqa: F401

from lotlead.reports import read_result

PART = "<b>A&B</b> #1/2"
EXPORT = {
    "Items 2026-11.csv": TABLES["parts"].replace("shaft", PART),
    "stations.csv": TABLES["stations"].replace("capacity_hours", "Kap"),
    "routings.csv": f"part,station,run_hours,Site\n{PART},lathe,0.6,N\nflange,drill,0.9,N\n{PART},lathe,3,S\n",
    "settings.csv": TABLES["settings"],
}
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def address(tmp_path):
    environment = os.environ | {"LOTLEAD_HOME": str(tmp_path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "app", "--no-browser"], env=environment, **pipes) as server:
        try:
            yield server.stdout.readline().split()[1]
        finally:
            server.terminate()
        assert server.communicate()[1] == ""


def press(page, target):
    """Tabs to it as a user would, having seen that the page fits a phone."""
    target.wait_for()
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.locator("b").count() == 0
    for _ in range(40):
        page.keyboard.press("Tab")
        if target.evaluate("each => each.matches(':focus')"):
            return page.keyboard.press("Enter")
    pytest.fail(f"Tab does not reach {target}")


def test_from_a_faulty_export_to_the_upload(browser, address, tmp_path):  # noqa: F811
    page, requests, errors = browser.new_page(viewport={"width": 375, "height": 800}), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.set_default_timeout(180_000)

    def go(role, name, within=page):
        with page.expect_navigation():
            press(page, within.get_by_role(role, name=name).first)

    def answer(words, *values):
        form = page.locator("article form", has_text=words)
        for at, value in enumerate(values):
            form.get_by_role("combobox").nth(at).select_option(value)
        go("button", "Save", form)

    page.goto(address)
    with page.expect_navigation():
        page.evaluate(DROP, EXPORT)
    answer("Read it as", "parts")
    answer("Say which header has it", "Kap", "h")
    answer("Keep only some")
    assert page.locator("h1").inner_text() == "Ready to plan"
    go("link", "Next: plan")
    go("button", "Make the plan")
    go("button", "Cancel")
    assert page.get_by_role("alert").inner_text() == "Cancelled. Nothing was changed."
    go("button", "Make the plan")
    page.reload()

    report = page.frame_locator("#report")
    assert "In simulation" in report.locator("h1").inner_text()
    go("link", PART, report)
    assert page.locator("h1").inner_text().endswith(f"for {PART}?")
    go("link", "Download")
    with page.expect_download() as download:
        press(page, page.get_by_role("link", name="parts.csv"))
    with download.value.path().open(encoding="utf-8-sig") as file:
        lots = {row["part"]: float(row["current_lot"]) for row in csv.DictReader(file)}
    (folder,) = tmp_path.glob("My shop/plans/*")
    assert lots == read_result(folder).policy.lot_size
    assert set(lots) == {PART, "flange"}
    assert errors == []
    assert all(url.startswith(address) for url in requests)
    assert urlsplit(address).hostname == "127.0.0.1"
    page.close()


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in run("app", "--port", taken.getsockname()[1], "--no-browser", status=2).stderr

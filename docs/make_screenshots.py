"""Makes the guide's pictures, by using the app on the synthetic example factory: python docs/make_screenshots.py

It needs the test extra, and Chromium on PATH or in $CHROMIUM.
"""

from __future__ import annotations

import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from lotlead.data import example_shop
from lotlead.reports import read_result

PICTURES = Path(__file__).with_name("pictures")
WIDTH, MOST_HEIGHT = 960, 672
EDGES = "each => [each.getBoundingClientRect().top + scrollY, each.getBoundingClientRect().bottom + scrollY]"


def write_export(folder: Path) -> list[Path]:
    """With two faults to mend: a header that says too little, and the routes of a second site."""
    tables = example_shop("factory").tables()
    routings = tables["routings"]
    tables["routings"] = pd.concat([routings.assign(Site="North"), routings.head(40).assign(Site="South")])
    tables["stations"] = tables["stations"].rename(columns={"capacity_hours": "Cap."})
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return sorted(folder.glob("*.csv"))


def shoot(page: Page, name: str, down_to: str, top: str = "header") -> None:
    first, last = (page.locator(each).last.evaluate(EDGES) for each in (top, down_to))
    start = max(first[0] - 12, 0)
    height = min(last[1] + 12 - start, MOST_HEIGHT)
    shot = page.screenshot(full_page=True, clip={"x": 0, "y": start, "width": WIDTH, "height": height})
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(128).save(PICTURES / f"{name}.png", optimize=True)


def walk(page: Page, address: str, folder: Path) -> None:
    def click(name: str, within: str = "main") -> None:
        with page.expect_navigation():
            page.locator(f"{within} :is(button, a)", has_text=name).first.click()

    page.goto(address)
    page.get_by_label("Name").fill("Synthetic factory")
    with page.expect_navigation():
        page.set_input_files("input[type=file]", write_export(folder))
    page.locator("article [name=header]:visible").select_option("Cap.")
    page.locator("article [name=unit]:visible").select_option("h")
    shoot(page, "check", "article")
    click("Save", "article:has(select)")
    click("Save", "article")
    click("Next: plan")
    click("Make the plan")
    report = page.frame_locator("#report")
    report.locator("tr[data-kind] a").first.wait_for()
    shoot(page, "report", "#report")
    stations = read_result(next(folder.glob("*/plans/*"))).stations.set_index("station")
    report.locator("#stations").get_by_role("link", name=str(stations["overtime_hours"].idxmax())).click()
    page.locator("form", has_text="An extra shift").get_by_role("button").click()
    page.locator(".tried").wait_for()
    shoot(page, "try", ".tried table", top="#tried")


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "lotlead.cli", "app", "--no-browser"]
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": WIDTH, "height": 800})
        page.set_default_timeout(600_000)
        environment = os.environ | {"LOTLEAD_HOME": folder}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as app:
            try:
                assert app.stdout
                walk(page, app.stdout.readline().split()[1], Path(folder))
            finally:
                app.terminate()


if __name__ == "__main__":
    main()

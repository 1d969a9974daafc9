"""Lays out pages of --html in headless Chromium, and reports what overlaps, is cut off, is too
small to read, or marks another line than its witness names. With no PAGE, it makes and checks those
of Table 4 and of every algorithm that is broken on purpose."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

ROOT = Path(__file__).resolve().parents[1]
CSET = ROOT / "build/bin/cset"
WINDOWS = [(1280, 720), (390, 844)]
BROWSER_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
    --disable-background-networking --disable-component-update""".split()


def open_browser(profile: Path) -> Any:
    options: Any = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or "chromium"
    for flag in BROWSER_FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.add_argument(f"--user-data-dir={profile}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = Service(shutil.which("chromedriver") or "chromedriver")
    browser = webdriver.Chrome(service=service, options=options)
    browser.set_script_timeout(3600)
    set_window(browser, *WINDOWS[0])
    return browser


def set_window(browser: Any, width: int, height: int) -> None:
    """A real window cannot be as narrow as a phone."""
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def faults_of(browser: Any, stride: int) -> list[str]:
    """Of the open page, at both sizes, in every `stride`th step and those that a witness marks."""
    script = (ROOT / "tools/page_check.js").read_text() + "return pageFaults(arguments[0]);"
    faults = []
    for width, height in reversed(WINDOWS):
        set_window(browser, width, height)
        faults += [f"{width} px: {fault}" for fault in browser.execute_script(script, stride)]
    return faults


def make_pages(folder: Path) -> list[Path]:
    listed = subprocess.run([CSET, "algorithms"], capture_output=True, text=True, check=True).stdout
    commands = {"table4": ["compare", "--table4"]}
    for name in re.findall(r"^  (\S+) !", listed, re.MULTILINE):
        commands[name] = ["verify", name]
    for name, words in commands.items():
        subprocess.run([str(CSET), *words, "--html", f"{folder}/{name}.html"], capture_output=True)
    return [folder / f"{name}.html" for name in commands]


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev pages", description=__doc__)
    parser.add_argument("pages", metavar="PAGE", nargs="*", type=Path)
    parser.add_argument("--stride", type=int, default=1, help="look at every Nth step only")
    given = parser.parse_args()
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        pages = given.pages or make_pages(Path(scratch))
        browser = open_browser(Path(scratch) / "profile")
        try:
            for page in pages:
                browser.get(page.resolve().as_uri())
                faults = faults_of(browser, given.stride)
                faults += [entry["message"] for entry in browser.get_log("browser")]
                shown = browser.execute_script("return data.showings.length")
                print(f"{page.stem}: {shown} runs, {len(faults)} faults", *faults, sep="\n  ")
                failed |= bool(faults)
        finally:
            browser.quit()
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

"""A headless Chromium, for the tests of the report and the check of the site."""

import os
import shutil
from contextlib import contextmanager

PHONE, DESKTOP = 360, 1280
_QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"


def find_browser():
    """The paths of Chromium and its driver, or None."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    paths = next(filter(None, map(shutil.which, names)), None), shutil.which("chromedriver")
    return paths if all(paths) else None


@contextmanager
def open_browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location, driver = find_browser()
    for flag in ["headless", "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", *_QUIET.split()]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root otherwise
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


def show(browser, url, width):
    """Load `url` at `width`, and return how many pixels the page overflows sideways."""
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width == PHONE}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(url)
    return max(0, browser.execute_script("return document.documentElement.scrollWidth") - width)


def broken_images(browser):
    return browser.execute_script(
        "return [...document.images].filter(i => !i.naturalWidth).map(i => i.src.slice(0, 80))"
    )

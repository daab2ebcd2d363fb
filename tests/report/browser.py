"""A report in headless Chromium."""

import base64
import io
import json
import re
import zlib
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

# What Chromium says of Plotly's speed when it draws WebGL without a graphics card.
SPEED_ADVICE = re.compile("GPU stall due to ReadPixels|willReadFrequently")


@contextmanager
def started_chromium(executable):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable, args=["--disable-gpu", "--disable-quic", "--enable-unsafe-swiftshader"]
        )
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, view="", width=1280, height=900):
    page, faults = browser.new_page(viewport={"width": width, "height": height}), []
    page.set_default_timeout(60_000)

    def note(message):
        if message.type == "error" or (message.type == "warning" and not SPEED_ADVICE.search(message.text)):
            faults.append(message.text)

    page.on("console", note)
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda asked: asked.url.startswith((path.as_uri(), "blob:")) or faults.append(asked.url))
    page.goto(f"{path.as_uri()}#{view}")
    page.wait_for_selector("main[data-view]")
    yield page
    page.close()
    assert not faults


def go(page, address):
    """Shows a view and waits until all of it is drawn."""
    page.evaluate("() => delete document.querySelector('main').dataset.view")
    page.evaluate(
        "hash => location.hash === hash ? dispatchEvent(new Event('hashchange')) : location.hash = hash", f"#{address}"
    )
    wait_for(page, address.partition("?")[0])


def wait_for(page, view):
    page.wait_for_selector(f"main[data-view={view}]", state="attached")
    page.wait_for_selector(":is(.plot, .figure):empty", state="detached", strict=False)


def settle(page):
    """Waits for what the page draws in its next frame."""
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return Path(download.value.path()).read_bytes().decode()


def downloaded_table(page):
    return pd.read_csv(io.StringIO(downloaded(page, "Download table")), sep="\t", keep_default_na=False)


def contents_of(path):
    """The page's data, read without a browser."""
    return json.loads(zlib.decompress(base64.b64decode(re.search(r'id="contents">([^<]*)', path.read_text())[1])))

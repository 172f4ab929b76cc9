"""How fast the page starts and answers in Chromium, and how much it sends.

Run with ``python -m benchmarks.page``.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page, Response, sync_playwright

from .prices import add_data_argument, fill_cache
from .servers import QUIET_CHROMIUM, find_chromium, free_port, running

_DRAWN = "#maps .hm image"
_TABS = ("time", "confounders", "drivers", "episodes", "data")

# Timed inside the page: from the input event to the frame after Plotly has drawn new cells.
_CHANGE = """([id, value]) => new Promise((resolve) => {
  const plot = document.querySelector("#maps .js-plotly-plot");
  const input = document.getElementById(id);
  const before = plot.data[1].z.bdata, started = performance.now();
  plot.on("plotly_afterplot", function drawn() {
    if (plot.data[1].z.bdata === before) return;
    plot.removeListener("plotly_afterplot", drawn);
    requestAnimationFrame(() => resolve((performance.now() - started) / 1000));
  });
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, value);
  input.dispatchEvent(new Event("input", {bubbles: true}));
})"""


def _command(port: int) -> list[str]:
    return [str(Path(sys.executable).with_name("pwcc")), "serve", "--no-browser", f"--port={port}"]


def _new_page(browser: Browser) -> Page:
    return browser.new_context(viewport={"width": 1440, "height": 900}).new_page()


def _start_up(browser: Browser) -> float:
    """With an empty cache, so the page has to fall back to the simulated market."""
    port, page = free_port(), _new_page(browser)
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        with running(_command(port), port, {"PWCC_CACHE_DIR": folder}, Path(folder)):
            page.goto(f"http://127.0.0.1:{port}/")
            page.wait_for_selector(_DRAWN)
            seconds = time.perf_counter() - started
    page.close()
    return seconds


def _change(page: Page, control: str, value: int) -> float:
    seconds: float = page.evaluate(_CHANGE, [control, str(value)])
    page.wait_for_timeout(900)  # The open tab catches up, as it would while a person looks.
    return seconds


def _update_bytes(browser: Browser, address: str) -> tuple[int, int]:
    """All replies to one change of K: as sent, and unpacked."""
    page, replies = _new_page(browser), list[Response]()
    page.goto(address)
    page.wait_for_selector(_DRAWN)
    page.wait_for_timeout(2500)
    page.on("response", lambda reply: replies.append(reply))
    _change(page, "k", 10)
    page.wait_for_timeout(2500)
    updates = [reply for reply in replies if "_dash-update-component" in reply.url]
    sent = sum(reply.request.sizes()["responseBodySize"] for reply in updates)
    unpacked = sum(len(reply.body()) for reply in updates if reply.status == 200)
    page.close()
    if not sent:
        raise RuntimeError("No update was seen.")
    return sent, unpacked


def _spread(seconds: list[float]) -> str:
    return f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_argument(parser)
    data, port = parser.parse_args().data, free_port()
    changes = [("k", k) for k in range(6, 16)] + [("pca_rank", rank) for rank in (1, 2, 3, 4, 6, 5)]
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        starts = [_start_up(browser) for _ in range(5)]
        fill_cache(Path(folder), data)
        with running(_command(port), port, {"PWCC_CACHE_DIR": folder}, Path(folder)):
            page, address = _new_page(browser), f"http://127.0.0.1:{port}/?preset=paper"
            page.goto(address)
            page.wait_for_selector(_DRAWN)
            page.wait_for_timeout(2000)
            fresh = [_change(page, *change) for change in changes]
            cached = [_change(page, *change) for change in changes]
            page.close()
            sizes = [
                _update_bytes(browser, f"{address}&tab={tab}&days={days}")
                for tab in _TABS
                for days in (1024, "all")
            ]
    sent, unpacked = (max(each) / 1000 for each in zip(*sizes, strict=True))
    print("| Work | Target | Measured |\n|---|---|---|")
    print(f"| Changing K or the rank, prices cached | median under 0.5 s | {_spread(fresh)} |")
    print(f"| The same, from the result cache | median under 0.25 s | {_spread(cached)} |")
    print(f"| `pwcc serve` to the first drawn page | under 5 s | {_spread(starts)} |")
    print(f"| The largest update | under 500 kB | {sent:.0f} kB ({unpacked:.0f} kB unpacked) |")


if __name__ == "__main__":
    main()

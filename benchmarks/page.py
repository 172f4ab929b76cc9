"""How fast the page starts and answers in Chromium, and how much it sends.

Run with ``python -m benchmarks.page``.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from playwright.sync_api import Browser, Page, Response, sync_playwright

from .prices import add_data_argument, fill_cache
from .servers import (
    QUIET_CHROMIUM,
    ROOT,
    find_chromium,
    free_port,
    opening_method,
    running,
    serve_command,
)

_DRAWN = "#maps .hm image"
# Noted inside the page, because Playwright looks only every half second once it has waited long.
_NOTE_DRAWING = f"""window.drawn = new Promise((resolve) => new MutationObserver((_, watcher) => {{
  if (!document.querySelector("{_DRAWN}")) return;
  watcher.disconnect();
  requestAnimationFrame(() => resolve(Date.now() / 1000));
}}).observe(document, {{childList: true, subtree: true}}))"""
_TAB_NAMES = """[...document.querySelectorAll("#tab [role=tab]")].map(
  (tab) => tab.id.split("-tab-").at(-1))"""

# Timed inside the page: from the input event to the frame after Plotly has drawn new cells, and to
# the frame after the new finding has come, whose words may be the same as before.
_CHANGE = """([id, value]) => {
  const plot = document.querySelector("#maps .js-plotly-plot");
  const input = document.getElementById(id);
  const cells = () => plot.data.map((trace) => trace.z?.bdata).join();
  const before = cells(), started = performance.now();
  const verdict = () => dash_component_api.getLayout("verdict").props.data, old = verdict();
  const nextFrame = (resolve) =>
    requestAnimationFrame(() => resolve((performance.now() - started) / 1000));
  const maps = new Promise((resolve) => plot.on("plotly_afterplot", function drawn() {
    if (cells() === before) return;
    plot.removeListener("plotly_afterplot", drawn);
    nextFrame(resolve);
  }));
  const finding = new Promise(function wait(resolve) {
    if (verdict().key === old.key) setTimeout(wait, 5, resolve);
    else nextFrame(resolve);
  });
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, value);
  input.dispatchEvent(new Event("input", {bubbles: true}));
  return Promise.all([maps, finding]);
}"""


def _new_page(browser: Browser) -> Page:
    return browser.new_context(viewport={"width": 1440, "height": 900}).new_page()


def _start_up(browser: Browser, checkout: Path) -> tuple[float, float]:
    """Seconds to the server's first answer and to the first maps, of the simulated market.

    The cache is empty, and the browser opens once the server is ready, as under ``pwcc serve``.
    """
    port, page = free_port(), _new_page(browser)
    page.add_init_script(_NOTE_DRAWING)
    with tempfile.TemporaryDirectory() as folder:
        started = time.time()
        with running(serve_command(port), port, {"PWCC_CACHE_DIR": folder}, checkout):
            ready = time.time()
            page.goto(f"http://127.0.0.1:{port}/", wait_until="commit")
            page.wait_for_selector(_DRAWN, timeout=60_000)
            maps = page.evaluate("drawn")
    page.context.close()
    return ready - started, maps - started


def _print_start_ups(browser: Browser, against: Path | None, starts: int) -> None:
    """The checkouts take turns, so that the machine's changes of speed affect both alike."""
    checkouts = [ROOT, *filter(None, [against])]
    rounds = [[_start_up(browser, checkout) for checkout in checkouts] for _ in range(starts)]
    for label, times in zip(("", ", `--against`"), zip(*rounds, strict=True), strict=False):
        ready, maps = map(_spread, zip(*times, strict=True))
        print(f"| `pwcc serve` to its first answer{label} | {ready} |")
        print(f"| `pwcc serve` to the first drawn page{label} | {maps} |", flush=True)


def _change(page: Page, control: str, value: int) -> list[float]:
    seconds: list[float] = page.evaluate(_CHANGE, [control, str(value)])
    page.wait_for_timeout(900)  # The open tab catches up, as it would while a person looks.
    return seconds


def _print_changes(label: str, times: list[list[float]]) -> None:
    for part, seconds in zip(("maps", "finding"), zip(*times, strict=True), strict=True):
        work = f"Changing K or the rank, to the new {part}, {label}"
        print(f"| {work} | {_spread(seconds)} |", flush=True)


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


def _spread(seconds: Sequence[float]) -> str:
    return f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_argument(parser)
    parser.add_argument("--against", type=Path, help="another checkout, whose start is timed too")
    parser.add_argument("--starts", type=int, default=9, help="how many starts to time")
    parser.add_argument("--start-only", action="store_true", help="time nothing but the start")
    arguments, port = parser.parse_args(), free_port()
    print("| Work | Measured |\n|---|---|")
    changes = [("k", k) for k in range(6, 16)] + [("pca_rank", rank) for rank in (1, 2, 3, 4, 6, 5)]
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        _print_start_ups(browser, arguments.against, arguments.starts)
        if arguments.start_only:
            return
        fill_cache(Path(folder), arguments.data)
        with running(serve_command(port), port, {"PWCC_CACHE_DIR": folder}, ROOT):
            address = f"http://127.0.0.1:{port}/?preset=paper&method={opening_method(port)}"
            page = _new_page(browser)
            page.goto(address)
            page.wait_for_selector(_DRAWN)
            page.wait_for_timeout(2000)
            for label in ("prices cached", "from the result cache"):
                _print_changes(label, [_change(page, *change) for change in changes])
            tabs = page.evaluate(_TAB_NAMES)
            page.close()
            sizes = [
                _update_bytes(browser, f"{address}&tab={tab}&days={days}")
                for tab in tabs
                for days in (1024, "all")
            ]
    sent, unpacked = (max(each) / 1000 for each in zip(*sizes, strict=True))
    print(
        f"| The largest update, of {len(tabs)} tabs | {sent:.0f} kB ({unpacked:.0f} kB unpacked) |"
    )


if __name__ == "__main__":
    main()

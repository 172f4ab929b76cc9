"""A class of visitors on loopback, each changing K and the rank every five seconds.

Run with ``python -m benchmarks.classroom``. An update is the three requests that a browser makes:
the maps, the finding and the open tab. Every map received is checked against the library.
"""

import argparse
import base64
import functools
import json
import math
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import asdict, replace
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil

from components.links import control_values
from pwcc_core import analyze
from pwcc_core.data.presets import PRESETS
from pwcc_core.options import METHODS
from pwcc_core.settings import Settings

from .prices import add_data_argument, fill_cache
from .servers import (
    ROOT,
    callback_body,
    free_port,
    get,
    opening_method,
    post,
    running,
    serve_command,
)

_PAUSE_SECONDS = 5
_TOLERABLE_SECONDS = 2


class Update(NamedTuple):
    settings: Settings
    seconds: float
    to_maps: float
    partial: str | None  # The partial map as it was sent; None if the update failed.


def _update(port: int, callbacks: list[dict[str, Any]], settings: Settings) -> Update:
    request = {"settings": control_values(settings), "uploads": [], "needs": []}
    values: dict[str, Any] = {"request.data": request | {"default": False, "test": None}}
    started, to_maps, partial = time.perf_counter(), math.inf, None
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            maps = post(connection, callback_body(callbacks, "request.data", values))
            to_maps = time.perf_counter() - started
            shown = values["shown.data"] = maps["shown"]["data"]
            values["ask-tab.data"] = {"shown": shown, "tab": "time", "scale": "1"}
            finding, tab = (
                post(connection, callback_body(callbacks, trigger, values))
                for trigger in ("shown.data", "ask-tab.data")
            )
            if "verdict" in finding and "curves-figure" in tab:
                partial = maps["maps-figure"]["data"]["data"][1]["z"]["bdata"]
    except (OSError, KeyError, ValueError) as error:
        print(f"An update failed: {error!r}", file=sys.stderr)
    return Update(settings, time.perf_counter() - started, to_maps, partial)


def _visitor(number: int, port: int, seconds: int, method: str) -> list[Update]:
    """Each has an end date of its own, so that no visitor profits from another's results."""
    rng, updates = np.random.default_rng(number), []
    end = (pd.Timestamp("2026-04-02") - pd.Timedelta(weeks=number)).date()
    callbacks = json.loads(get(port, "/_dash-dependencies")[1])
    first = time.perf_counter() + rng.uniform(0, _PAUSE_SECONDS)
    for turn in range(seconds // _PAUSE_SECONDS):
        time.sleep(max(0, first + turn * _PAUSE_SECONDS - time.perf_counter()))
        k, rank = int(rng.integers(5, 31)), int(rng.integers(3, 7))
        settings = replace(PRESETS["paper"].settings, k=k, pca_rank=rank, end=end, method=method)
        updates.append(_update(port, callbacks, settings))
    return updates


def _is_right(settings: Settings, sent: str, returns: pd.DataFrame) -> bool:
    sample = returns[returns.index <= str(settings.end)].iloc[-1024:]
    x, y, z = (sample[list(names)] for names in (settings.x, settings.y, settings.confounders))
    partial = analyze(x, y, z, **asdict(settings.options)).partial
    received = np.frombuffer(base64.b64decode(sent), "<f4")
    return partial is not None and np.allclose(received, partial.coherence.ravel(), atol=1e-5)


def _megabytes(pid: int) -> float:
    """Memory that processes share counts once, where the platform can tell."""
    server = psutil.Process(pid)
    sizes = [each.memory_full_info() for each in (server, *server.children(recursive=True))]
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6


def _holds(visitors: int, seconds: int, arguments: argparse.Namespace) -> bool:
    """Print one class's row, and say whether its updates were right and quick enough."""
    port, memory = free_port(), []
    with tempfile.TemporaryDirectory() as folder:
        prices = fill_cache(Path(folder), arguments.data)
        environment = {"PWCC_CACHE_DIR": folder, "PWCC_LOG_LEVEL": "WARNING"}
        with (
            running(serve_command(port), port, environment, ROOT) as server,
            ThreadPoolExecutor(visitors) as pool,
        ):
            method = arguments.method or opening_method(port)
            visits = [pool.submit(_visitor, n, port, seconds, method) for n in range(visitors)]
            while wait(visits, timeout=1).not_done:
                memory.append(_megabytes(server.pid))
    updates = [update for visit in visits for update in visit.result()]
    returns = (prices / prices.shift()).apply(np.log)
    errors = sum(update.partial is None for update in updates)
    maps = Counter((update.settings, update.partial) for update in updates if update.partial)
    wrong = sum(count for sent, count in maps.items() if not _is_right(*sent, returns))
    median, slow = np.percentile([update.seconds for update in updates], [50, 95])
    quarters = " / ".join(f"{max(part, default=0):.0f}" for part in np.array_split(memory, 4))
    to_maps = np.percentile([update.to_maps for update in updates], 95, method="higher")
    timings = (f"{each:.2f} s" for each in (median, slow, to_maps))
    cells = method, visitors, len(updates), errors, wrong, *timings, quarters
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
    return bool(slow < _TOLERABLE_SECONDS and not errors and not wrong)


def _largest_class(holds: Callable[[int], bool], guess: int) -> int:
    """Doubles until a class fails, and then halves the gap to five visitors or fewer."""
    held, failed = 0, guess
    while holds(failed):
        held, failed = failed, 2 * failed
    while failed - held > 5:
        middle = (held + failed) // 2
        held, failed = (middle, failed) if holds(middle) else (held, middle)
    return held


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=int, help="default: 600, or 60 a class with --largest")
    parser.add_argument("--largest", action="store_true", help="find the largest class that holds")
    parser.add_argument("--method", choices=METHODS, help="default: the one the page opens on")
    add_data_argument(parser)
    arguments = parser.parse_args()
    seconds = arguments.seconds or (60 if arguments.largest else 600)
    holds = functools.partial(_holds, seconds=seconds, arguments=arguments)
    columns = (
        "Method | Visitors | Updates | Errors | Wrong maps | Median | 95% under | The maps alone"
    )
    print(f"| {columns} | Peak MB by quarter |\n|{'---|' * 9}")
    if arguments.largest:
        largest = _largest_class(holds, arguments.visitors)
        print(f"\nThe largest class with 95% of updates under {_TOLERABLE_SECONDS} s: {largest}")
    else:
        holds(arguments.visitors)


if __name__ == "__main__":
    main()

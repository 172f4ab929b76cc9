"""``pwcc serve`` and ``pwcc study`` as real processes."""

import json
import os
import runpy
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from types import SimpleNamespace

import psutil
import pytest

from benchmarks.servers import ROOT, callback_body, free_port, get, serve_command
from components.server.listening import _listen

from ..processes import wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has several processes")


# The command as it runs where there is no gunicorn.
ON_MACOS = """
import sys, components.cli.commands, components.server.listening
sys.platform, sys.modules["gunicorn"] = "darwin", None
sys.exit(components.cli.main(sys.argv[1:]))
"""


def default_signals():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture
def start():
    """Starts a command in a process group of its own, as a terminal does."""
    with ExitStack() as stack:

        def run(*command):
            process = psutil.Popen(
                command,
                cwd=ROOT,
                env=os.environ | {"WEB_CONCURRENCY": "2"},
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
                preexec_fn=default_signals,
            )
            stack.enter_context(process)
            stack.callback(stop, process)
            return process

        yield run


def stop(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def assert_ends_whole(server, port):
    """Every process holds the error pipe, so it ends only when the last of them does."""
    errors = server.communicate(timeout=60)[1]
    assert "Traceback" not in errors
    wait_until(lambda: not is_taken(port))
    return errors


def is_taken(port):
    with suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return False
    return True


def two_workers(server, other_than=()):
    def found():
        workers = [each for each in server.children() if each not in other_than]
        return len(workers) == 2 and workers

    return wait_until(found)


@on_linux
@pytest.mark.slow
def test_the_browser_is_opened_at_the_address(start, tmp_path, monkeypatch):
    port, noted = free_port(), tmp_path / "address"
    monkeypatch.setenv("BROWSER", f"sh -c 'echo %s > {noted}'")
    start(sys.executable, "-m", "components.cli", "serve", f"--port={port}")
    assert wait_until(lambda: noted.exists() and noted.read_text()) == f"http://127.0.0.1:{port}/\n"


@on_linux
@pytest.mark.slow
def test_dead_workers_are_replaced_with_the_data_as_first_read(start, funds_file, tmp_path):
    copy, port = tmp_path / "mine.csv", free_port()
    copy.write_bytes(funds_file.read_bytes())
    server = start(*serve_command(port), "--data", copy)
    assert f":{port}/" in server.stdout.readline()
    copy.unlink()
    first = two_workers(server)
    for worker in first:
        worker.kill()
    two_workers(server, other_than=first)

    callbacks = json.loads(get(port, "/_dash-dependencies")[1])
    request = {"settings": {"x": ["SPY"], "y": ["XLF"], "z": []}, "uploads": [], "needs": []}
    values = {"request.data": request | {"default": False, "test": None}}
    body = json.dumps(callback_body(callbacks, "request.data", values))
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        headers = {"Content-Type": "application/json"}
        connection.request("POST", "/_dash-update-component", body, headers)
        assert "mine.csv" in json.load(connection.getresponse())["response"]["caption"]["children"]
    assert get(port, "/?z=" + "TICKER," * 2000)[0] == 200
    server.kill()
    assert_ends_whole(server, port)


@on_linux
@pytest.mark.slow
@pytest.mark.parametrize(
    ("send", "number", "status"),
    [
        (os.killpg, signal.SIGINT, 0),
        (os.kill, signal.SIGTERM, 0),
        (os.killpg, signal.SIGHUP, -signal.SIGHUP),
    ],
    ids=["Ctrl+C", "kill", "closing the terminal"],
)
def test_it_stops_quietly(start, send, number, status):
    port = free_port()
    server = start(*serve_command(port))
    server.stdout.readline()
    for worker in two_workers(server):  # A worker starts a thread for its first request.
        wait_until(lambda worker=worker: get(port, "/health") and worker.num_threads() > 1)
    send(server.pid, number)
    assert (assert_ends_whole(server, port), server.wait()) == ("", status)


@on_linux
@pytest.mark.slow
def test_elsewhere_waitress_serves_from_one_process(start):
    port = free_port()
    server = start(sys.executable, "-c", ON_MACOS, "serve", "--no-browser", f"--port={port}")
    server.stdout.readline()
    assert (get(port, "/health")[0], server.children()) == (200, [])
    assert get(port, "/health", Host="evil.example")[0] == 400
    server.send_signal(signal.SIGINT)
    assert_ends_whole(server, port)
    assert server.wait() == 0


@on_linux
@pytest.mark.slow
def test_the_study_leaves_no_worker_behind(start, tmp_path):
    study = start(sys.executable, "-m", "components.cli", "study", "--workers=2", "--out", tmp_path)
    assert study.stderr.read(1)  # The progress bar appears once the workers have been started.
    assert len(study.children()) >= 2
    study.terminate()
    study.communicate(timeout=60)  # The workers hold its pipes open for as long as they live.


def count_workers():
    return runpy.run_module("components.server.gunicorn_config")["workers"]


@pytest.mark.parametrize(("cores", "asked", "workers"), [(3, "", 3), (64, "", 8), (2, "12", 12)])
def test_there_is_a_worker_a_core_unless_more_are_asked_for(monkeypatch, cores, asked, workers):
    monkeypatch.setattr("loky.cpu_count", lambda: cores)
    monkeypatch.setenv("WEB_CONCURRENCY", asked)
    assert count_workers() == workers


@pytest.mark.filterwarnings("ignore:The jobs cache")
def test_with_no_cache_to_share_there_is_one_worker(monkeypatch, funds_file):
    monkeypatch.setenv("WEB_CONCURRENCY", "4")
    monkeypatch.setenv("PWCC_CACHE_DIR", str(funds_file / "cache"))
    assert count_workers() == 1


def test_on_windows_the_port_is_bound_without_the_option_that_would_share_it(monkeypatch):
    monkeypatch.setattr(socket, "os", SimpleNamespace(name="nt"))
    with ExitStack() as stack:
        (listener,) = _listen("127.0.0.1", 0, stack)
        assert not listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)

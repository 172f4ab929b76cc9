"""``pwcc serve`` as a real process."""

import json
import os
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
from components.server.workers import count_processes

from ..processes import wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has several processes")


@pytest.fixture
def start():
    """Starts three processes, and gives the first with its port once that is listening."""
    with ExitStack() as stack:

        def run(*flags):
            port = free_port()
            server = psutil.Popen(
                [*serve_command(port), *flags],
                cwd=ROOT,
                env=os.environ | {"WEB_CONCURRENCY": "3"},
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
            )
            stack.enter_context(server)
            stack.callback(stop, server)
            assert f":{port}/" in server.stdout.readline()
            return server, port

        yield run


def stop(server):
    with suppress(psutil.NoSuchProcess):
        server.kill()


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


@on_linux
@pytest.mark.slow
def test_workers_serve_the_data_as_first_read_and_never_outlive_the_server(
    start, funds_file, tmp_path
):
    copy = tmp_path / "mine.csv"
    copy.write_bytes(funds_file.read_bytes())
    server, port = start("--data", copy)
    callbacks = json.loads(get(port, "/_dash-dependencies")[1])
    copy.unlink()
    wait_until(lambda: len(server.children(recursive=True)) == 2)
    server.suspend()  # So that a worker has to answer.
    os.waitpid(server.pid, os.WUNTRACED)
    request = {"settings": {"x": ["SPY"], "y": ["XLF"], "z": []}, "uploads": [], "needs": []}
    values = {"request.data": request | {"default": False, "test": None}}
    body = json.dumps(callback_body(callbacks, "request.data", values))
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        headers = {"Content-Type": "application/json"}
        connection.request("POST", "/_dash-update-component", body, headers)
        reply = connection.getresponse()
        assert reply.will_close
        assert "mine.csv" in json.load(reply)["response"]["caption"]["children"]
    server.kill()
    assert_ends_whole(server, port)


@on_linux
@pytest.mark.slow
@pytest.mark.parametrize(("stop_with", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_it_stops_quietly(start, stop_with, status):
    server, port = start()
    assert get(port, "/health")[0] == 200
    os.killpg(server.pid, stop_with)
    assert (assert_ends_whole(server, port), server.wait()) == ("", status)


@on_linux
@pytest.mark.slow
def test_a_bad_file_is_explained_and_frees_the_port(start, tmp_path):
    server, port = start("--data", tmp_path / "absent.csv")
    assert "absent.csv" in assert_ends_whole(server, port)
    assert server.wait() == 1


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_elsewhere_there_is_one_process(monkeypatch, platform):
    monkeypatch.setenv("WEB_CONCURRENCY", "4")
    monkeypatch.setattr(sys, "platform", platform)
    assert count_processes() == 1


def test_on_windows_the_port_is_bound_without_the_option_that_would_share_it(monkeypatch):
    monkeypatch.setattr(socket, "os", SimpleNamespace(name="nt"))
    with ExitStack() as stack:
        (listener,) = _listen("127.0.0.1", 0, stack)
        assert not listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)

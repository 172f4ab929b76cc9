"""Forked children and waiting, for tests of what processes share."""

import multiprocessing
import os
import time
from contextlib import contextmanager

import pytest

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")


@contextmanager
def child(function, *args):
    """Run ``function`` in a forked process, which is killed if it outlives the block."""
    process = multiprocessing.get_context("fork").Process(target=function, args=args)
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


def succeeded(process):
    process.join(60)
    return process.exitcode == 0


def wait_until(condition):
    """The first true value of ``condition``. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return value

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from components.server.answering import Turns


def test_callbacks_do_not_overlap():
    turns, steps = Turns(patience=60), []

    def work(number):
        with turns.take():
            steps.append(number)
            assert turns.busy
            time.sleep(0.01)
            steps.append(number)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(12)))
    assert steps[::2] == steps[1::2]
    assert not turns.busy


def test_a_slow_callback_does_not_hold_up_the_rest():
    turns, done = Turns(patience=0.05), threading.Event()

    def other():
        with turns.take():
            done.set()

    with turns.take():
        threading.Thread(target=other).start()
        assert done.wait(30)


def test_a_callback_that_fails_gives_up_its_turn():
    turns = Turns(patience=60)
    with pytest.raises(ZeroDivisionError), turns.take():
        raise ZeroDivisionError
    assert not turns.busy

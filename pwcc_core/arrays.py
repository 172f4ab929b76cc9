"""Type names shared across the engine."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Singles = NDArray[np.float32]
Indices = NDArray[np.int64]
Seed = int | np.random.Generator | None

# Called with (steps done, steps in all). It may raise to stop the work.
Progress = Callable[[int, int], object]


def ignore_progress(done: int, total: int) -> None:
    """For callers that will wait, and have nowhere to show progress."""


def step_counter(progress: Progress | None, total: int) -> Callable[[int], None]:
    """A function that adds finished steps to a running count and reports it."""
    done = 0

    def tick(steps: int) -> None:
        nonlocal done
        done += steps
        if progress is not None:
            progress(done, total)

    return tick

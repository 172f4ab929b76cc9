"""Let an application keep the slow steps of a result, so that a change repeats only some of them.

The library itself keeps nothing: outside ``keeping``, every step is worked out afresh.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

_T = TypeVar("_T")

# It takes the arguments of ``reused``, and returns what ``compute`` would.
Keeper = Callable[[str, object, Callable[[], Any]], Any]

_keeper: ContextVar[Keeper | None] = ContextVar("keeper", default=None)


@contextmanager
def keeping(keeper: Keeper) -> Iterator[None]:
    """Pass every step that this thread reaches to ``keeper``."""
    token = _keeper.set(keeper)
    try:
        yield
    finally:
        _keeper.reset(token)


def reused(step: str, inputs: object, compute: Callable[[], _T]) -> _T:
    """The result of ``compute``, which must depend on nothing but ``inputs``."""
    keeper = _keeper.get()
    return compute() if keeper is None else keeper(step, inputs, compute)

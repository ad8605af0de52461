"""Spread independent pieces of one fit over the cores, with the same result for any number."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")


def spread(
    function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_jobs: int
) -> list[Result]:
    """`function(*task)` for each task, in order, on threads. A task must own its generator."""
    if n_jobs == 1 or len(tasks) < 2:
        return [function(*task) for task in tasks]
    pool = ThreadPoolExecutor(n_jobs)
    try:
        return list(pool.map(function, *zip(*tasks)))
    finally:
        pool.shutdown(cancel_futures=True)  # Ctrl-C need not wait for what has not begun.

"""The order of conditions for a site's n-th participant: a pure function of a seed."""

import hashlib
import itertools
from collections.abc import Sequence
from typing import TypeVar

from workers.protocols.design import Design

T = TypeVar("T")


def allocate_order(design: Design, seed: str, index: int) -> tuple[str, ...]:
    """Counterbalanced orders come in shuffled blocks that hold each order equally often."""
    free = [condition.id for condition in design.conditions if not condition.last]
    last = [condition.id for condition in design.conditions if condition.last]
    if design.order == "random":
        free = _shuffled(free, f"{seed}/{index}")
    elif design.order == "counterbalanced":
        block = _balanced_block(free)
        number, place = divmod(index, len(block))
        free = list(_shuffled(block, f"{seed}/{number}")[place])
    return (*free, *last)


def _balanced_block(conditions: list[str]) -> list[tuple[str, ...]]:
    """A Williams design: each condition is in each place, and follows each other, equally often."""
    n = len(conditions)
    if n <= 2:  # twice over, or every second order could be foretold
        return list(itertools.permutations(conditions)) * 2
    first = [(i + 1) // 2 if i % 2 else -i // 2 for i in range(n)]  # 0, 1, -1, 2, -2, ...
    rows = [tuple(conditions[(step + shift) % n] for step in first) for shift in range(n)]
    return rows + [row[::-1] for row in rows] if n % 2 else rows


def _shuffled(items: Sequence[T], seed: str) -> list[T]:
    """Ordered by hash, which, unlike `random.shuffle`, no release of Python can change."""
    places = sorted(
        range(len(items)), key=lambda i: hashlib.sha256(f"{seed}/{i}".encode()).digest()
    )
    return [items[i] for i in places]

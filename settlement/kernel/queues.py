"""A participant's queue, as a binary tree in which each node holds the smallest amount below it.

The leaves are the places in the queue, in the order of priority and arrival. Finding the next
payment with cover takes logarithmic time, however many payments without cover it has to pass.
Node 1 is the root, node n has the children 2n and 2n + 1, and a place is a leaf's node number.
"""

import numpy as np

from settlement.kernel.compiling import step
from settlement.kernel.state import EMPTY, END


@step
def set_place(smallest: np.ndarray, account: np.record, place: int, amount: int) -> None:
    """Put an amount at a place, or vacate it with EMPTY."""
    tree, node = account.tree, place
    smallest[tree + node] = amount
    while node > 1:
        amount = min(amount, smallest[tree + (node ^ 1)])
        node >>= 1
        if smallest[tree + node] == amount:
            break
        smallest[tree + node] = amount


@step
def next_covered(smallest: np.ndarray, account: np.record, after: int, cover: int) -> int:
    """The first place behind `after` with an amount of at most `cover`, or END. 0 is the front."""
    tree, node = account.tree, 1
    if smallest[tree + 1] > cover:
        return END
    if after:
        node = after
        while node & 1 or smallest[tree + node + 1] > cover:
            node >>= 1
            if node <= 1:
                return END
        node += 1
    while node < account.places:
        node *= 2
        node += smallest[tree + node] > cover
    return node


@step
def next_queued(smallest: np.ndarray, account: np.record, after: int) -> int:
    return next_covered(smallest, account, after, EMPTY - 1)


@step
def previous_queued(smallest: np.ndarray, account: np.record, before: int) -> int:
    """The last occupied place ahead of `before`, or 0."""
    tree, node = account.tree, 1
    if account.queued == 0:
        return 0
    if before != END:
        node = before
        while not node & 1 or smallest[tree + node - 1] == EMPTY:
            node >>= 1
            if node <= 1:
                return 0
        node -= 1
    while node < account.places:
        node = 2 * node + 1
        node -= smallest[tree + node] == EMPTY
    return node

"""Keeps continuous gridlock resolution from reading every queue after every event.

Gridlock removal can be done in rounds. Round 0 keeps, of each queue, the longest front part that
the participant could pay if every queued payment to it arrived. Each later round counts only on
what the round before kept. Every round therefore contains the set that can be settled, and the
rounds shrink, because money leaks to those with nothing queued or too little for the next payment.

An event moves the end of a few of those front parts by a few payments. So the rounds are updated
instead of recomputed, and the exact search starts from the last one. Rounds are added whenever that
search has much to remove, so the last one stays nearly empty.
"""

from settlement.kernel.compiling import step
from settlement.kernel.queues import next_queued, previous_queued
from settlement.kernel.state import END, MAX_ROUNDS, Day

_ROUNDS_ADDED = 4


@step
def note_moved(day: Day, participant: int) -> None:
    account, lengths = day.accounts[participant], day.lengths[0]
    if day.continuous and account.queued and not account.moved:
        account.moved = True
        day.moved[lengths.moved] = participant
        lengths.moved += 1


@step
def note_candidate(day: Day, participant: int) -> None:
    account, lengths = day.accounts[participant], day.lengths[0]
    if not account.candidate:
        account.candidate = True
        day.candidates[lengths.candidates] = participant
        lengths.candidates += 1


@step
def count_in_rounds(day: Day, index: int, place: int, sign: int) -> None:
    """Account for a payment that joins (+1) or leaves (−1) a queue.

    A round's cut always rests on the first queued payment that the round leaves out, or on END.
    """
    payment = day.payments[index]
    amount = sign * payment.amount
    follower = next_queued(day.smallest, day.accounts[payment.sender], place)
    day.rounds[payment.receiver, 0].net += amount
    for number in range(day.lengths[0].rounds):
        kept = day.rounds[payment.sender, number]
        if sign > 0 and kept.cut == follower:
            kept.cut = place
        elif kept.cut == place:
            kept.cut = follower
        elif place < kept.cut:
            kept.net -= amount
            day.rounds[payment.receiver, number + 1].net += amount
    note_moved(day, payment.sender)
    note_moved(day, payment.receiver)


@step
def add_rounds(day: Day) -> None:
    """Append rounds that keep nothing yet; the next update fills them."""
    first = day.lengths[0].rounds
    if not day.continuous or first + _ROUNDS_ADDED > MAX_ROUNDS:
        return
    day.lengths[0].rounds += _ROUNDS_ADDED
    for participant in range(len(day.accounts)):
        head = next_queued(day.smallest, day.accounts[participant], 0)
        for number in range(first, first + _ROUNDS_ADDED):
            day.rounds[participant, number].cut = head
        note_moved(day, participant)


@step
def _refit(day: Day, participant: int, number: int, affected: int) -> int:
    """Move a participant's cut in one round, and stack the receivers that this affects."""
    account, kept = day.accounts[participant], day.rounds[participant, number]
    while True:
        room = account.liquidity + kept.net
        if room < 0:
            place, sign = previous_queued(day.smallest, account, kept.cut), -1
            if place == 0:
                return affected
            kept.cut = place
        elif kept.cut != END and day.smallest[account.tree + kept.cut] <= room:
            place, sign = kept.cut, 1
            kept.cut = next_queued(day.smallest, account, place)
            if number == day.lengths[0].rounds - 1:
                note_candidate(day, participant)
        else:
            return affected
        payment = day.payments[day.occupant[account.tree + place]]
        kept.net -= sign * payment.amount
        day.rounds[payment.receiver, number + 1].net += sign * payment.amount
        if day.accounts[payment.receiver].queued:
            day.stacks[~number & 1, affected] = payment.receiver
            affected += 1


@step
def is_left_out(day: Day, index: int) -> bool:
    """Whether the last round leaves out the payment that has just joined its queue."""
    payment = day.payments[index]
    place = day.lanes[payment.lane] - 1
    return day.rounds[payment.sender, day.lengths[0].rounds - 1].cut <= place


@step
def update_rounds(day: Day) -> bool:
    """Bring the rounds up to date, and tell whether a gridlock may have become solvable."""
    moved = day.lengths[0].moved
    if moved == 0:
        return False
    affected, promising = 0, False
    for number in range(day.lengths[0].rounds):
        inherited, affected = affected, 0
        for at in range(moved + inherited):
            participant = day.moved[at] if at < moved else day.stacks[number & 1, at - moved]
            affected = _refit(day, participant, number, affected)
            if number == day.lengths[0].rounds - 1 and day.accounts[participant].candidate:
                promising = True
    for at in range(moved):
        day.accounts[day.moved[at]].moved = False
    day.lengths[0].moved = 0
    return promising

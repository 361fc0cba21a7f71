"""Each curve as a function of the unknowns, which are one log discount factor for each quote."""

from collections.abc import Mapping

import numpy as np

from curves.building.plan import Plan
from curves.conventions import currency_of, is_overnight
from curves.days import BASIS_POINT, Integers, day_numbers
from curves.interpolation import follow, interpolate
from curves.piecewise import Piecewise, constants, from_forwards
from refrates.base.errors import InputError


def shape_curves(
    plan: Plan, rows: Mapping[str, Integers], pillar_days: Integers
) -> dict[str, Piecewise]:
    """`rows` gives each curve's quotes in order of their pillars, which count from today."""
    settings = plan.settings
    width = len(pillar_days) + 1
    last = {name: pillar_days[own[-1]] for name, own in rows.items()}
    shapes: dict[str, Piecewise] = {}
    any_meetings = False
    # Longest first, so that a curve to be followed is ready.
    for name in sorted(rows, key=lambda name: -last[name]):
        convention = plan.conventions[name]
        days = np.concatenate([[0], pillar_days[rows[name]]])
        levels = np.zeros((len(days), width))
        levels[np.arange(1, len(days)), rows[name]] = 1
        extrapolation = convention.extrapolation or settings.extrapolation
        longer = None
        if extrapolation == "spread":
            choices = *settings.spread_to, *convention.spread_to
            longer = next((n for n in choices if last.get(n, 0) > last[name]), None)
            if longer is None and convention.extrapolation:
                raise InputError(f"{name} has no longer curve to keep a spread to.")
            extrapolation = "spread" if longer else "flat-forward"
        meetings = _meetings(plan, name)
        any_meetings |= meetings is not None
        interpolation = convention.interpolation or settings.interpolation
        if convention.interpolation == "steps" and meetings is None:
            raise InputError(f"{name}: interpolation by steps needs the dates of policy meetings.")
        shape = interpolate(days, levels, interpolation, extrapolation, meetings)
        shapes[name] = follow(shape, days, shapes[longer]) if longer else shape
    if settings.interpolation == "steps" and not any_meetings:
        raise InputError(
            "Interpolation by steps needs an OIS curve and its policy meetings' dates."
        )
    for name in shapes:
        if turns := _turns(plan, name, width):
            shapes[name] += turns
    return shapes


def _is_danish_ois(name: str) -> bool:
    return currency_of(name) == "DKK" and is_overnight(name)


def _meetings(plan: Plan, name: str) -> Integers | None:
    dates = plan.conventions[name].meetings
    if dates is None and _is_danish_ois(name):
        dates = plan.settings.meetings
    return np.unique(day_numbers(dates)) - plan.today if dates else None


def _turns(plan: Plan, name: str, width: int) -> Piecewise | None:
    """A known addition to the rate from a year's last banking day to the next banking day."""
    turns = plan.conventions[name].turns
    if turns is None and _is_danish_ois(name):
        turns = plan.settings.turns
    if not turns:
        return None
    calendar = plan.calendar(name)
    rates = {0: 0.0}
    for year, basis_points in sorted(turns.items()):
        eve = calendar.roll(day_numbers(f"{year}-12-31"), "preceding")
        start, end = eve - plan.today, calendar.add(eve, 1) - plan.today
        if end > 0:
            rates |= {max(start, 0): basis_points * BASIS_POINT, end: 0.0}
    return from_forwards(np.array(list(rates)), constants(np.array(list(rates.values())), width))

"""Replays a real-time gross settlement system, such as Kronos, under liquidity stress."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from settlement.analyses import (
        find_loans,
        intraday_liquidity,
        rank_participants,
        reverse_stress,
        simulate,
        stress,
    )
    from settlement.indicators import moving_average
    from settlement.readers import read_accounts, read_payments
    from settlement.settings import LoanRules
    from settlement.synthetic import generate

__all__ = [
    "LoanRules",
    "find_loans",
    "generate",
    "intraday_liquidity",
    "moving_average",
    "rank_participants",
    "read_accounts",
    "read_payments",
    "reverse_stress",
    "simulate",
    "stress",
]

# Every command reads this package's settings, and should not pay for importing the rest.
_HOMES = {
    "LoanRules": "settings",
    "generate": "synthetic",
    "moving_average": "indicators",
    "read_accounts": "readers",
    "read_payments": "readers",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'analyses')}"), name)


def __dir__() -> list[str]:
    return __all__

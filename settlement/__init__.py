"""Replays a real-time gross settlement system, such as Kronos, under liquidity stress."""

from typing import TYPE_CHECKING

from refrates.base.surface import on_first_use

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
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "analyses": "find_loans intraday_liquidity rank_participants "
            "reverse_stress simulate stress",
            "indicators": "moving_average",
            "readers": "read_accounts read_payments",
            "settings": "LoanRules",
            "synthetic": "generate",
        },
    )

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

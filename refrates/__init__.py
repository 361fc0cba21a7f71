"""Reference rates: DESTR, the panel fixings, and compounding. Rates are in percent."""

from typing import TYPE_CHECKING

from refrates.base.surface import on_first_use

if TYPE_CHECKING:
    from refrates.base.errors import InputError, KronedeskError, MissingDataError
    from refrates.calculation import destr, panel
    from refrates.compounding import Conventions, compound
    from refrates.indices import averages, index
    from refrates.readers import read_contributions, read_fixings, read_policy_rates, read_trades
    from refrates.reviews import credit_premium, review, yearly_statistics
    from refrates.rulebook import Rulebook, spread_on, underlying_on
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "base.errors": "InputError KronedeskError MissingDataError",
            "calculation": "destr panel",
            "compounding": "Conventions compound",
            "indices": "averages index",
            "readers": "read_contributions read_fixings read_policy_rates read_trades",
            "reviews": "credit_premium review yearly_statistics",
            "rulebook": "Rulebook spread_on underlying_on",
        },
    )

__all__ = [
    "Conventions",
    "InputError",
    "KronedeskError",
    "MissingDataError",
    "Rulebook",
    "averages",
    "compound",
    "credit_premium",
    "destr",
    "index",
    "panel",
    "read_contributions",
    "read_fixings",
    "read_policy_rates",
    "read_trades",
    "review",
    "spread_on",
    "underlying_on",
    "yearly_statistics",
]

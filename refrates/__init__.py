"""Reference rates: DESTR, the panel fixings, and compounding. Rates are in percent."""

from typing import TYPE_CHECKING

from refrates.base.surface import on_first_use

if TYPE_CHECKING:
    from refrates.base.calendars import Calendars
    from refrates.base.errors import InputError, KronedeskError, MissingDataError
    from refrates.base.reading import ReadOptions
    from refrates.calculation import destr, panel
    from refrates.compounding import Conventions, compound
    from refrates.indices import averages, index
    from refrates.readers import read_contributions, read_fixings, read_policy_rates, read_trades
    from refrates.reviews import credit_premium, review, yearly_statistics
    from refrates.rulebook import Rulebook, spread_on, underlying_on
    from refrates.settings import RatesSettings
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "base.calendars": "Calendars",
            "base.errors": "InputError KronedeskError MissingDataError",
            "base.reading": "ReadOptions",
            "calculation": "destr panel",
            "compounding": "Conventions compound",
            "indices": "averages index",
            "readers": "read_contributions read_fixings read_policy_rates read_trades",
            "reviews": "credit_premium review yearly_statistics",
            "rulebook": "Rulebook spread_on underlying_on",
            "settings": "RatesSettings",
        },
    )

__all__ = [
    "Calendars",
    "Conventions",
    "InputError",
    "KronedeskError",
    "MissingDataError",
    "RatesSettings",
    "ReadOptions",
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

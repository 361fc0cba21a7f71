"""Reference rates: DESTR, the panel fixings, and compounding. Rates are in percent."""

from refrates.base.errors import InputError, KronedeskError, MissingDataError
from refrates.calculation import destr, panel
from refrates.compounding import Conventions, compound
from refrates.indices import averages, index
from refrates.readers import read_contributions, read_fixings, read_policy_rates, read_trades
from refrates.reviews import credit_premium, review, yearly_statistics
from refrates.rulebook import Rulebook, spread_on, underlying_on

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

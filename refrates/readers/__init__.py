"""Files of trades, contributions, fixings and policy rates."""

from refrates.readers.fixings import is_fixings, read_fixings
from refrates.readers.policy_rates import is_policy_rates, read_policy_rates
from refrates.readers.reports import is_contributions, is_trades, read_contributions, read_trades

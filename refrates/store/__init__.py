"""Reports, publications and their audit, in the database."""

from refrates.store.intake import add_contributions, add_fixings, add_policy_rates, add_trades

"""Curves, valuation and collateral, on stored quotes or on a file.

An operation on curves takes a `MarketChoice`, which by default means the latest stored curves that
can answer it. Its table's `attrs` hold `curve_date`, `age_days` and a `note`.
"""

from kronedesk.operations.curves.books import cash_flows, hedge, risk, terminate, value
from kronedesk.operations.curves.builds import available, build_due, rebuild
from kronedesk.operations.curves.inputs import AgreementSource, MarketChoice, example_agreements
from kronedesk.operations.curves.queries import (
    cheapest,
    curve_list,
    curve_table,
    forward_rates,
    fx_implied_rates,
    known_points,
    par_rates,
    repricing,
    shortfall,
)

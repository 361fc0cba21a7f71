"""Discount curves, swap valuation and risk, and collateral agreements."""

from typing import TYPE_CHECKING

from refrates.base.surface import on_first_use

if TYPE_CHECKING:
    from curves.building.calibration import build
    from curves.collateral.agreements import Agreement, example_agreement, read_agreement
    from curves.collateral.discounting import cheapest_to_deliver, discount_curve
    from curves.collateral.haircuts import shortfall
    from curves.collateral.leverage import leverage_exposure
    from curves.collateral.termination import terminate
    from curves.curve import Curve
    from curves.market import Market
    from curves.readers.book import read_book
    from curves.readers.quotes import read_quotes
    from curves.settings import CurvesSettings
    from curves.valuation.deltas import hedge, risk
    from curves.valuation.rates import forward_rates, fx_implied_rates, par_rates
    from curves.valuation.values import cash_flows, value
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "building.calibration": "build",
            "collateral.agreements": "Agreement example_agreement read_agreement",
            "collateral.discounting": "cheapest_to_deliver discount_curve",
            "collateral.haircuts": "shortfall",
            "collateral.leverage": "leverage_exposure",
            "collateral.termination": "terminate",
            "curve": "Curve",
            "market": "Market",
            "readers.book": "read_book",
            "readers.quotes": "read_quotes",
            "settings": "CurvesSettings",
            "valuation.deltas": "hedge risk",
            "valuation.rates": "forward_rates fx_implied_rates par_rates",
            "valuation.values": "cash_flows value",
        },
    )

__all__ = [
    "Agreement",
    "Curve",
    "CurvesSettings",
    "Market",
    "build",
    "cash_flows",
    "cheapest_to_deliver",
    "discount_curve",
    "example_agreement",
    "forward_rates",
    "fx_implied_rates",
    "hedge",
    "leverage_exposure",
    "par_rates",
    "read_agreement",
    "read_book",
    "read_quotes",
    "risk",
    "shortfall",
    "terminate",
    "value",
]

"""The kinds of file that can be stored."""

from enum import StrEnum


class Kind(StrEnum):
    trades = "trades"
    contributions = "contributions"
    fixings = "fixings"
    policy_rates = "policy-rates"
    quotes = "quotes"
    payments = "payments"
    accounts = "accounts"

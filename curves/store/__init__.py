"""Stored quotes, and the curves built from them."""

from curves.store.quotes import add_quotes

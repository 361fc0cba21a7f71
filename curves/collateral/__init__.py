"""Discounting under a collateral agreement, and what it does to a close-out amount."""

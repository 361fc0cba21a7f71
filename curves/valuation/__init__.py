"""A book's cash flows, value and risk, and rates between dates."""

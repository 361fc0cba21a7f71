"""Keeping payments, accounts, loans and stress runs: Parquet files, and records that name them."""

"""Readers for quotes and books."""

from curves.readers.book import read_book
from curves.readers.quotes import is_quotes, read_quotes

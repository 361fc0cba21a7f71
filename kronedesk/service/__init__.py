"""The HTTP API and the web pages, over the same operations as the command line."""

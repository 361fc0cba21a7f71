"""The application: command line, daily job, HTTP service and demo, over the three libraries."""

__all__: list[str] = []

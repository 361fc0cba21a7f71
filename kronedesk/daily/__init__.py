"""The daily job: inbox, collectors, publication, outbox, and the schedule that runs it."""

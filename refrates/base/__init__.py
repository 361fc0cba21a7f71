"""What the three libraries share: calendars, table reading and writing, the store, errors."""

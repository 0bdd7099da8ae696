"""From tables' rows to the records of a month."""

"""From a sheet to a table: what it lists, and the field of each column."""

"""The JSON that commands print, and reading it back to check it."""

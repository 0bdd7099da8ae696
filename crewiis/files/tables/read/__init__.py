"""From files to sheets of text."""

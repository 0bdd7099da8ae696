"""Writing workbooks and CSV."""

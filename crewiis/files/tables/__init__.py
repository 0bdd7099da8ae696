"""Months from CSV files and Excel workbooks, and back."""

"""Imported bids: put into the bid language where that is exact, and otherwise listed."""

"""Colours, the conflict graph and the credit chart, for the window and the reports. No Qt."""

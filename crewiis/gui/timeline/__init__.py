"""Bars on a time axis, as the Timeline and Roster views paint them."""

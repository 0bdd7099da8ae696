"""Pilots' bid packets."""

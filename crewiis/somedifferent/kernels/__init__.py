"""Compiled searches for colourings."""

"""Compiled loops of the larger move. They are loaded when first needed."""

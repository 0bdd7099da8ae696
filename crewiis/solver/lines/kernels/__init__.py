"""Compiled loops of the programme over lines. They are loaded when first needed."""

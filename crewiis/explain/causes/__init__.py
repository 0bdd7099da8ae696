"""Recognising a conflict's whole cause: a file for each kind, which `recognise` tries in turn."""

"""A conflict in, sentences and figures out."""

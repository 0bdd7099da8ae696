"""Flight and duty limits: the named sets, checking a line against one, and what is not checked."""

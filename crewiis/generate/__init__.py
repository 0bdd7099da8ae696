"""Made-up months: the random recipes of the thesis, airline-like months and the samples."""

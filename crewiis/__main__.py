"""`python -m crewiis`."""

from crewiis.cli.main import run

run()

"""`python -m chxportal`, which is the `chxportal` command."""

from chxportal.cli import main

main()

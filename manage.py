#!/usr/bin/env python
from chxportal.cli import main

if __name__ == "__main__":
    main()

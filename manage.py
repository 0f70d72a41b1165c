#!/usr/bin/env python
"""The `rolandic` command, for a checkout."""

import sys

from frontend.commands import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m ssdo` is the `ssdo` command."""

import sys

from ssdo.cli.main import main

sys.exit(main())

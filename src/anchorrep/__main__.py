"""`python -m anchorrep` is the `anchorrep` command."""

import sys

from anchorrep.cli import main

sys.exit(main())

"""``python -m components.cli`` runs the command from a checkout."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())

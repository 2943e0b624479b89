import sys

from lagcheck.cli import main

sys.exit(main())

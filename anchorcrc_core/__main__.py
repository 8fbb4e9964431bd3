import sys

from anchorcrc_core.cli import main

sys.exit(main())

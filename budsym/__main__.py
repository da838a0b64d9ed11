import sys

from budsym.cli.main import main

sys.exit(main())

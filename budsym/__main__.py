import os
import sys

# `python -m` puts the current folder first on the path, where a user may keep a signal.py. We are imported by now.
if sys.path[:1] == [os.getcwd()] and not sys.flags.safe_path:
    del sys.path[0]

from budsym.cli.main import main

sys.exit(main())

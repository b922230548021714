import sys

from mcviewer.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

import sys

from gr_hqam.cli import main

if __name__ == "__main__":
    sys.exit(main())

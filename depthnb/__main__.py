import sys

from depthnb.app.cli import main

if __name__ == "__main__":
    sys.exit(main())

import sys

from depthnb.cli.arguments import main

if __name__ == "__main__":
    sys.exit(main())

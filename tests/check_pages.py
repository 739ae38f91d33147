"""Process every page as `nbdev_docs` does, short of Quarto: `python tests/check_pages.py`.

The site runs each cell that holds an import, so one that holds other code too is an error here.
"""

import sys
import warnings

from check_site import dropped_text, misfiled_pages
from nbdev.serve import proc_nbs

if __name__ == "__main__":
    warnings.filterwarnings("error", "Found cells containing imports and other code")
    proc_nbs(n_workers=0, force=True)  # `nbdev_proc_nbs` calls this, but would first download Quarto
    sys.exit("\n".join([*dropped_text(), *misfiled_pages()]) or 0)

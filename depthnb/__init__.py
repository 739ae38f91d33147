"""Clustering by statistical depth."""

__version__ = "0.1.0"

import lazy_loader

from depthnb.core.moved import serve_moved_modules

# The names in __init__.pyi load on first use, so that a command pays only for what it runs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

serve_moved_modules()

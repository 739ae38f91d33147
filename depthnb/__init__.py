"""Clustering by statistical depth."""

__version__ = "0.4.0"

import lazy_loader

from depthnb.storage.old_paths import open_old_models

# The names in __init__.pyi load on first use, so that a command pays only for what it runs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

open_old_models()

"""Clustering by statistical depth."""

__version__ = "0.1.0"

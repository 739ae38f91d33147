"""Scores of a partition."""

from depthnb.metrics.dc import dc_score

__all__ = ["dc_score"]

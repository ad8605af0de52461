"""The figures of one analysis."""

from sparseclust_cli.analysis.figures.method import FIGURES

__all__ = ["FIGURES"]

"""The figures of one analysis."""

from sparseclust_cli.analysis.report.figures.method import FIGURES

__all__ = ["FIGURES"]

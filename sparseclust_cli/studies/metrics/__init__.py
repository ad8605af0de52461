"""Scores of a fit. A metric is `function(data, fitted)`, named in its module's `__all__`."""

"""What practitioners run on wide biological tables: our reimplementations of the usual recipes.

Each starts from the most variable features, and expects values on a log-like scale.
"""

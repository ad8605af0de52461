"""Transforms and feature filters, as scikit-learn transformers."""

"""Findings as sentences, cautions, figures, a page and files."""

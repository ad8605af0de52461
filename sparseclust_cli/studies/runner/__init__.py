"""Runs a study's fits, here or on a cluster, and stores them as they arrive."""

"""A study's folder of results: what is in it, and how it is written and read."""

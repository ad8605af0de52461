"""The formats, in a file for each family. `base` says what a format is, and `registry` lists them."""

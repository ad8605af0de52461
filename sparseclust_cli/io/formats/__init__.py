"""The formats, a file each. `base` says what a format is, and `registry` lists them in order."""

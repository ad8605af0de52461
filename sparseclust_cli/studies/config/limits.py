"""Bounds on a study, far above real use, that turn a slip into a refusal and not a hang."""

MAX_CONFIG_BYTES = 1_000_000
MAX_DEPTH = 30
#: Keys and values, with every alias written out.
MAX_NODES = 200_000
#: Grid cells times methods.
MAX_UNITS = 200_000
MAX_FITS = 10_000_000

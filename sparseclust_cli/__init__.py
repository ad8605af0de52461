"""Sparse and semiparametric clustering.

`run_study` compares methods by simulation, `analyse` clusters one table, and every estimator can
be used alone. `__init__.pyi` lists all the public names. They load on first use, so that the
command line starts without numpy.
"""

import sys

import lazy_loader

from sparseclust_cli._moved import FormerNames

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

sys.meta_path.insert(0, FormerNames())

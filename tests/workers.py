"""Study workers that start at once, as forks of a server that has already imported the libraries.

They are still separate processes that know nothing of the test's own. A command that runs in a
process of its own starts its workers in the usual way.
"""

import multiprocessing
import os

from joblib.externals.loky import ProcessPoolExecutor

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(
    ["sparseclust_cli.studies.runner.worker", "sparseclust_cli.methods.baselines.kmeans"]
)


def forked_pool(*, initializer, initargs, env, **options):
    arguments = initializer, os.environ | env
    return ProcessPoolExecutor(context=_SERVER, initializer=_begin, initargs=arguments, **options)


def _begin(die_with, environment):
    os.environ.clear()
    os.environ.update(environment)
    die_with(os.getppid())  # The server, which ends when the tests do.

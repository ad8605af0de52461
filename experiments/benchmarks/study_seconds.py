"""Print an estimate of one study's CPU seconds, from its first few replicates.

`release_studies.py` runs this file under each version of the package, so it uses only what both have.
"""

import sys
import time

from sparseclust_cli.studies.config.study import Study, load_study
from sparseclust_cli.studies.runner.batch import Batch, Fit, run_batch

#: One replicate in this many is timed, after the first.
THINNING = 50


def replicate_seconds(study: Study, replicate: int) -> float:
    """Of every method in every cell, in the batches that a worker would make."""
    fits = [Fit(unit, replicate) for unit in study.units if not unit.source.absent]
    started = time.process_time()
    while fits:
        records = run_batch(Batch(fits, study.plugins, None))
        if errors := [record.error for record in records if record.error]:
            sys.exit(f"a fit of {study.name} failed: {errors[0]}")
        fits = fits[len(records) :]
    return time.process_time() - started


def study_seconds(study: Study) -> float:
    """The first replicate counts once, since it pays for imports and for tables that are kept."""
    first = replicate_seconds(study, 0)
    n_later = study.config.replicates - 1
    timed = range(1, 1 + min(n_later, max(study.config.replicates // THINNING, 1)))
    return first + sum(replicate_seconds(study, r) * n_later / len(timed) for r in timed)


if __name__ == "__main__":
    print(study_seconds(load_study(sys.argv[1])))

"""Copy the reports of a full run, without its per-replicate data.

python -m experiments.publish results experiments/reports
"""

import shutil
import sys
import tempfile
from pathlib import Path

from sparseclust_cli import load_results, write_report
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.report.index_page import PICTURE


def publish(results: Path, target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # Rendering from a copy keeps any studies of the user's own off the scoreboard.
        for name in bundled.study_names():
            shutil.copytree(
                results / name, Path(scratch, name), ignore=shutil.ignore_patterns("fits")
            )
        index = write_report(scratch)
        shutil.rmtree(target, ignore_errors=True)
        for name in bundled.study_names():
            shutil.copytree(Path(scratch, name, "figures"), target / name / "figures")
            shutil.copy(Path(scratch, name, "report.md"), target / name)
            summary = load_results(Path(scratch, name)).summary
            summary.to_csv(target / name / "summary.csv", index=False, float_format="%.6g")
        shutil.copy(index, target)
        shutil.copy(index.with_name(PICTURE), target)
    print(f"Wrote {target / index.name}")


if __name__ == "__main__":
    publish(*map(Path, sys.argv[1:]))

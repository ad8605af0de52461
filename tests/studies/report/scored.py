"""Results whose every score is chosen by the test."""

from pathlib import Path

import numpy as np
import pandas as pd

from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.results.manifest import Manifest
from sparseclust_cli.studies.results.stored import Stored
from sparseclust_cli.studies.results.summary import Results


def around(mean, sd=0.0, n=20):
    """Values with exactly that mean and sd."""
    values = np.linspace(-1, 1, n)
    return mean + sd * values / values.std(ddof=1)


def scored(
    scores,
    printed=None,
    full=None,
    folder=Path("study"),
    *,
    fixed=False,
    shared_data=False,
    is_rate=False,
    better="higher",
    **config,
):
    """`scores` and `printed` map (method, level of x) to our replicates and to the paper's mean.

    Each level has data of its own, simulated unless they are `fixed`.
    """
    n = len(next(iter(scores.values())))
    rows = [
        {"x": x, "replicate": i, "method": method, "metric": "rand", "value": float(value)}
        for (method, x), values in scores.items()
        for i, value in enumerate(values)
    ]
    spread = {"decimals": 3, "sd": 0.02, "se": 0.002, "tolerance": None, "judge": True}
    methods = {method: method for method, _ in scores}
    manifest = Manifest(
        study="study",
        state="finished",
        command="",
        base_command="",
        full_replicates=full or n,
        config={"methods": methods, "metrics": "rand", "replicates": n, **config},
        factors={"x": list(dict.fromkeys(x for _, x in scores))},
        metrics={"rand": {"label": "Rand index", "better": better, "is_rate": is_rate}},
        code={"version": "0", "digest": ""},
        libraries={},
        machine={"processor": "", "system": "", "cores": 1},
        published=[
            {"levels": {"x": str(x), "method": method, "metric": "rand"}, "mean": mean, **spread}
            for (method, x), mean in (printed or {}).items()
        ],
        units=[
            {
                "levels": {"x": x},
                "method": method,
                "key": f"{method} {x}",
                "depends_on": {
                    "data settings": "" if shared_data else str(x),
                    "data file": "one" if fixed else "",
                },
            }
            for method, x in scores
        ],
    )
    replicates = pd.DataFrame(rows).assign(seconds=0.0, status="ok", error=None)
    curves = pd.DataFrame(columns=["x", "replicate", "method", "metric", "series", "y"])
    return Findings(Results.of(Stored(folder, manifest, replicates, curves)))

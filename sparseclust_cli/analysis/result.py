"""What `analyse` returns: the findings, with thin conveniences for showing and using them."""

import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.prediction import predict
from sparseclust_cli.analysis.report import outputs
from sparseclust_cli.analysis.report.anndata import annotate
from sparseclust_cli.analysis.report.cautions import find_cautions
from sparseclust_cli.analysis.report.finding import three_sentences
from sparseclust_cli.analysis.report.folder import OutputFolder


@dataclass(frozen=True, repr=False)
class Analysis(Findings):
    """One table's clusters, with the evidence for them. Clusters count from 1, as in the files."""

    @cached_property
    def fit_cautions(self) -> list[str]:
        return find_cautions(self)

    @property
    def cautions(self) -> list[str]:
        return [*self.table.warnings, *self.prepared.cautions, *self.fit_cautions]

    def sentences(self) -> list[str]:
        """Whether there are clusters, how many and how firm, and what sets them apart."""
        return three_sentences(self)

    def predict(self, data: Any, **options: Any) -> pd.DataFrame:
        """Place new samples, as `sparseclust predict` does."""
        return predict(self.model, data, **options).labels

    def save(self, folder: str | Path, figures: str | None = None) -> Path:
        """Write all that `fit` writes, with figures in png, svg or pdf. Returns the page's path."""
        shown = replace(self, figures=outputs.figure_format(figures)) if figures else self
        with OutputFolder(Path(folder), outputs.FIT_FILES) as out:
            outputs.write_all(out, shown, self.cautions)
        return Path(folder, outputs.PAGE)

    def annotate(self, adata: Any, key: str = "sparseclust") -> None:
        """Add columns whose names start with `key` to an AnnData's `obs` and `var`, matched by name."""
        annotate(self, adata, key)

    def __repr__(self) -> str:
        return "\n".join([*self.sentences(), *(f"Caution: {text}" for text in self.cautions)])

    def _repr_html_(self) -> str:
        """The report, in a frame so that its style and its script stay out of the notebook's."""
        with tempfile.TemporaryDirectory() as folder:
            outputs.write_pages(Path(folder), self, self.cautions)
            text = Path(folder, outputs.PAGE).read_text(encoding="utf-8")
        style = "width:100%;height:48rem;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(text)}"></iframe>'

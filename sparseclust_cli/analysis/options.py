"""The options of `fit`, checked before any file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from joblib import cpu_count

from sparseclust_cli.analysis.method import Clusters, Method, choose_method
from sparseclust_cli.analysis.reading import Selection, Subset
from sparseclust_cli.analysis.statistics.gene_sets import GeneSetSource, read_gene_sets
from sparseclust_cli.analysis.statistics.survival import survival_columns
from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.common.parameters import Count, CountOrZero, check_arguments
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.table import IN_MEMORY
from sparseclust_cli.rendering.document import FIGURE_FORMATS


@dataclass(frozen=True)
class FitOptions:
    """The options that every step of `analyse` takes.

    Parameters
    ----------
    clusters, method, params, transform, standardize : optional
        How to cluster, as for `analyse`.
    subject, adjust, embedding, subset, within : optional
        The study's design and the samples to use, as for `analyse`.
    gene_sets, survival, figures : optional
        What to set beside the clusters and how to draw it, as for `analyse`.
    seed, resamples, jobs, command : optional
        How to run, as for `analyse`.
    reading : mapping, default={}
        The options of `read_table`, such as `samples`, `truth` and `batch`.

    Attributes
    ----------
    chosen_method : Method
        The method with its parameters, its numbers of clusters and its transforms.

    Examples
    --------
    >>> from sparseclust_cli import FitOptions
    >>> options = FitOptions("2-4", reading={"truth": "label"})
    >>> options.chosen_method.name, options.chosen_method.counts
    ('auto', [2, 3, 4])
    """

    clusters: Clusters = None
    method: str | None = None
    params: Mapping[str, Any] | None = None
    transform: str | None = None
    standardize: bool = False
    subject: str | None = None
    adjust: str | Sequence[str] | None = ()
    embedding: str | None = None
    subset: Subset = None
    within: str | None = None
    gene_sets: GeneSetSource | None = None
    survival: str | Sequence[str] | None = None
    figures: str = "png"
    seed: CountOrZero = 0
    resamples: CountOrZero | None = None
    jobs: Count | None = None
    command: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numbers = {"seed": self.seed, "resamples": self.resamples, "jobs": self.jobs}
        check_arguments(FitOptions, numbers)
        check_figure_format(self.figures)
        # Each of these refuses bad input when it is first worked out.
        for parsed in ("chosen_method", "selection", "survival_columns", "genes_by_set"):
            getattr(self, parsed)

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """Pick the options out of the arguments of a function that has them all."""
        return cls(**{each.name: arguments[each.name] for each in fields(cls)})

    @cached_property
    def chosen_method(self) -> Method:
        return choose_method(
            self.method,
            params=self.params,
            clusters=self.clusters,
            transform=self.transform,
            standardize=self.standardize,
        )

    @cached_property
    def selection(self) -> Selection:
        return Selection.of(self.subset, self.within)

    @cached_property
    def survival_columns(self) -> list[str]:
        return survival_columns(self.survival)

    @cached_property
    def genes_by_set(self) -> dict[str, list[str]] | None:
        return None if self.gene_sets is None else read_gene_sets(self.gene_sets)

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that `adjust` names, each once."""
        names = [self.adjust] if isinstance(self.adjust, str) else self.adjust
        return tuple(dict.fromkeys(names)) if self.adjust and names else ()

    @property
    def sample_columns(self) -> list[str]:
        """The columns that an option names. They describe the samples, and are never features."""
        subject = [self.subject] if self.subject else []
        return [*self.covariates, *subject, *self.selection.values, *self.survival_columns]

    @property
    def missing_codes(self) -> list[float]:
        """The numbers that were declared to stand for a missing value."""
        return list(np.ravel(self.reading.get("missing_code", ())).tolist())

    @property
    def n_jobs(self) -> int:
        return self.jobs or cpu_count()

    def as_call(self, table_name: str) -> str:
        """The call of `analyse` that has these options, with `...` for what is too long to show."""
        method = self.chosen_method
        in_full = {
            "clusters": method.counts,
            "method": method.name,
            "seed": self.seed,
            "params": method.call.arguments or None,
            "resamples": self.resamples,
            "transform": method.transforms[0],
            "standardize": len(method.transforms) > 1 or None,
            "subject": self.subject or None,
            "adjust": self.covariates or None,
            "embedding": self.embedding or None,
        }
        if_short = {
            "subset": self.subset,
            "within": self.within,
            "gene_sets": self.gene_sets,
            "survival": self.survival,
            **self.reading,
        }
        arguments = ["data" if table_name == IN_MEMORY else repr(table_name)]
        arguments += [f"{name}={value!r}" for name, value in in_full.items() if value is not None]
        for name, value in if_short.items():
            if value is not None:
                arguments.append(f"{name}={repr(value) if isinstance(value, str | int) else '...'}")
        return f"analyse({', '.join(arguments)})"


def check_figure_format(name: str) -> str:
    if name not in FIGURE_FORMATS:
        raise InputError(f"{option('figures')}: {unknown('format', name, FIGURE_FORMATS)}")
    return name

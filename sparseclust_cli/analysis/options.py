"""What a user asked for, checked before any file is read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

from sparseclust_cli.common.calls import Call, build, cluster_count_argument
from sparseclust_cli.common.components import Components
from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.common.parameters import chooses_cluster_count, parameters_of
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.methods.latent_class.estimator import LatentClass
from sparseclust_cli.methods.registry import method_paths
from sparseclust_cli.preprocessing.transforms import TRANSFORMS

Clusters = int | str | Iterable[int] | None
_MAX_CLUSTERS = 1000


@dataclass(frozen=True)
class Request:
    method: str
    call: Call
    plugins: Plugins
    #: The numbers of clusters to choose from; None leaves them to the method.
    counts: list[int] | None
    #: The transforms to apply, in order.
    transforms: tuple[str, ...]

    @classmethod
    def of(
        cls,
        method: str | None,
        params: Mapping[str, Any] | None,
        clusters: Clusters,
        transform: str | None,
        standardize: bool,
    ) -> "Request":
        params = dict(params or {})
        # Parameters without a method are spike_slab's, as in the release where it was the default.
        method = method or ("spike_slab" if params else "auto")
        # A plug-in outside the current folder is looked up from its own.
        is_outside = Path(method).is_absolute() or ".." in Path(method).parts
        components = Components(
            Path(method).parent if is_outside else Path(), {"method": method_paths()}
        )
        method = Path(method).name if is_outside else method
        call = components.call("method", method, params)
        _check_count(method, call, clusters)
        if prepares := getattr(call.target, "prepares", False):
            transform = transform or params.get("preparation")
        names = [transform or ("auto" if prepares and not standardize else "none")]
        if names[0] not in ("auto", *TRANSFORMS):
            raise InputError(unknown("transform", transform, ["auto", *TRANSFORMS]))
        if standardize:
            names = [name for name in names if name not in ("none", "standardize")] + [
                "standardize"
            ]
        request = cls(method, call, components.plugins, _counts(clusters), tuple(names))
        if request.categorical and names != ["none"]:
            request = replace(request, transforms=("none",))
            if transform not in (None, "none"):
                raise InputError(f"{method} takes values as levels, so they cannot be transformed")
        return request

    @property
    def estimator(self) -> Any:
        """An unfitted one, to ask what kind of method it is."""
        return build(self.call, 2, 0)

    @property
    def categorical(self) -> bool:
        return bool(getattr(self.estimator, "categorical", False))

    @property
    def takes_categories(self) -> bool:
        """Whether it tells numbers from levels, and leaves missing values out."""
        return self.prepares or self.call.target is LatentClass

    @property
    def keeps_scale(self) -> bool:
        """Whether the values go to the method as they are, or only standardised."""
        return self.transforms[0] in ("none", "standardize")

    @property
    def named_transform(self) -> str | None:
        """The transform that says what kind of values they are, if the user named one."""
        return None if self.keeps_scale or self.transforms[0] == "auto" else self.transforms[0]

    @property
    def scales_columns(self) -> bool:
        return bool(getattr(self.estimator, "standardize", False))

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        """For one fit; 0 if the method is quick, or does not say."""
        return getattr(self.estimator, "rough_seconds", lambda *shape: 0.0)(n_samples, n_features)

    @property
    def prepares(self) -> bool:
        """Whether the method takes raw values, dense or sparse, and batches."""
        return bool(getattr(self.call.target, "prepares", False))


def _check_count(method: str, call: Call, clusters: Clusters) -> None:
    argument = cluster_count_argument(call.target)
    if clusters is not None and argument in call.arguments:
        raise InputError(f"give either --clusters or --param {argument}, not both")
    if clusters is None and _needs_count(call):
        raise InputError(f"{method} needs --clusters: a number such as 3, or a range such as 2-6")
    if clusters is not None and argument is None:
        raise InputError(f"{method} takes no n_clusters; drop --clusters, and use --param")


def _needs_count(call: Call) -> bool:
    """Whether the user must say how many clusters, since the method's default is a mere number."""
    parameter = parameters_of(call.target).get("n_clusters")
    if parameter is None or "n_clusters" in call.arguments:
        return False
    chooses = parameter.default is None and chooses_cluster_count(call.target)
    return not chooses and not isinstance(parameter.default, tuple)


def _counts(clusters: Clusters) -> list[int] | None:
    if clusters is None:
        return None
    several = isinstance(clusters, Iterable) and not isinstance(clusters, str | Integral)
    text = ",".join(map(str, clusters)) if several else str(clusters)  # type: ignore[arg-type]
    counts: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|:|\.\.)\s*([0-9]{1,9})\s*)?", part)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= _MAX_CLUSTERS:
            raise InputError(
                f"--clusters takes a number from 1 to {_MAX_CLUSTERS}, or a range such as 2-6, not '{text}'"
            )
        counts |= set(range(int(found[1]), int(found[2] or found[1]) + 1))
    return sorted(counts)

"""Which route suits a table, what every route gives, and which numbers of clusters are offered.

Real classes hold real subclasses, so a rule that asks "is there more structure?" never stops. The
number of clusters with the best score is chosen, and the user is offered several other levels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matching import contingency
from sparseclust_cli.preprocessing.kinds import has_codes
from sparseclust_cli.preprocessing.reduction import ReducedTable

RouteName = Literal["sparse", "mixture", "latent_class", "consensus"]
#: With the chosen level, that is as many as one figure can show.
_OTHER_LEVELS = 5
#: Two levels differ if they overlap less than this, as when a third of the clusters are new.
_ALIKE = 0.7
#: The numbers of clusters to try by default, while clusters would hold so many samples on average.
_DEFAULT_COUNTS = (*range(1, 16), 18, 22, 26, 30)
_SAMPLES_PER_CLUSTER = 3
#: An embedding with no more coordinates than this is merely a picture, such as a UMAP.
_MOST_PICTURE_AXES = 3


@dataclass(frozen=True)
class RoutePartition:
    """The rows of a reduced table, in one number of clusters."""

    labels: Ints  # (m,)
    probabilities: Floats  # (m, K)
    #: Its route's criterion. The number of clusters with the highest is chosen.
    score: float
    route: RouteName
    #: The probability (q,) that each column differs between the clusters, if the route knows it.
    inclusion: Floats | None = None
    #: Gives the probabilities (r, K) of other rows (r,) of the table, if the route has its own rule.
    place: Callable[[Ints], Floats] | None = None


class Route(Protocol):
    """A way to partition a reduced table, with a score that compares numbers of clusters."""

    criterion: str

    def shortlist(self, counts: list[int]) -> list[int]:
        """The numbers of clusters that are worth fitting."""

    def partition(self, n_clusters: int) -> RoutePartition:
        """Fit one number of clusters. The result does not depend on which others are fitted."""


def suitable_route(reduced: ReducedTable) -> tuple[RouteName, str]:
    """Choose the route for a table. Returns its name, and words that follow "because"."""
    if reduced.table.are_coordinates and len(reduced.columns) > _MOST_PICTURE_AXES:
        return "consensus", "the features are coordinates in an embedding"
    looks_coded = reduced.is_narrow and reduced.X.size and has_codes(reduced.X)
    if reduced.table.codes is not None or looks_coded:
        return "latent_class", "some of the columns are categories"
    if reduced.is_narrow:
        return "mixture", "there are few features"
    if reduced.suits_sparse_model:
        return "sparse", "the features are independent apart from a few factors"
    return "consensus", "the features are many, and not like independent Gaussian noise"


def default_counts(n_samples: int) -> list[int]:
    """The numbers of clusters to try when the user names none."""
    most = max(n_samples // _SAMPLES_PER_CLUSTER, 2)
    return [count for count in _DEFAULT_COUNTS if count <= most]


def best_levels(partitions: dict[int, RoutePartition]) -> list[int]:
    """The best number of clusters, and then the next best that differ from all before them."""
    kept: list[int] = []
    for count in sorted(partitions, key=lambda count: -partitions[count].score):
        if all(_overlap(partitions[count].labels, partitions[k].labels) < _ALIKE for k in kept):
            kept.append(count)
    return kept[: 1 + _OTHER_LEVELS]


def _overlap(first: Ints, second: Ints) -> float:
    """Each cluster's Jaccard index with its nearest in the other labelling (n,), on average.

    Unlike the Rand index, it counts a rare cell type as much as a common one.
    """
    shared = contingency(first, second)
    jaccard = shared / (shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared)
    return float(min(jaccard.max(axis=0).mean(), jaccard.max(axis=1).mean()))

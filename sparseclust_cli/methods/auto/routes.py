"""Which route to a partition suits a table, and what every route gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.preprocessing.kinds import has_codes
from sparseclust_cli.preprocessing.reduction import ReducedTable

RouteName = Literal["sparse", "mixture", "latent_class", "consensus"]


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
    criterion: str

    def shortlist(self, counts: list[int]) -> list[int]:
        """The numbers of clusters that are worth fitting."""

    def partition(self, n_clusters: int) -> RoutePartition:
        """The same whichever other numbers are fitted."""


def suitable_route(reduced: ReducedTable) -> tuple[RouteName, str]:
    """Its name, and the reason."""
    if reduced.table.are_coordinates and len(reduced.columns) > 3:  # Not merely a picture.
        return "consensus", "the features are coordinates in an embedding"
    if reduced.table.codes is not None or (
        reduced.is_narrow and reduced.X.size and has_codes(reduced.X)
    ):
        return "latent_class", "some of the columns are categories"
    if reduced.is_narrow:
        return "mixture", "there are few features"
    if reduced.suits_sparse_model:
        return "sparse", "the features are independent apart from a few factors"
    return "consensus", "the features are many, and not like independent Gaussian noise"

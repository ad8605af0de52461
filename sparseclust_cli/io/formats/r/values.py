"""R's objects as rdata parses them, turned into Python's only as far as they are needed.

rdata's own conversion takes in everything, and so fails on the functions and environments that
Bioconductor's objects carry.
"""

import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.matrix import Values, as_text, require_room
from sparseclust_cli.io.names import unique_names
from sparseclust_cli.io.storage import compressed

#: How R saves a slot that holds NULL.
_NULL_SLOT = "\x01NULL\x01"
_SPARSE = re.compile(r"[dl]g[CRT]Matrix")
#: A table's row names, if it has any, and its columns.
Described = tuple[list[str] | None, dict[str, Any]]


class RObject:
    """One R object. Asking for a part that is not there gives NULL, which is false."""

    def __init__(self, node: Any = None, name: str = "object") -> None:
        while node is not None and node.referenced_object is not None:
            node = node.referenced_object
        self._node = node
        self.name = name
        self.kind = "NILVALUE" if node is None else node.info.type.name
        #: What choosing this object among the file's called for.
        self.notes: list[str] = []

    def __bool__(self) -> bool:
        is_null_slot = self.kind == "SYM" and self._text() == _NULL_SLOT
        return self.kind not in ("NIL", "NILVALUE") and not is_null_slot

    def __getitem__(self, name: str) -> "RObject":
        """A slot or an attribute, or else an element of a list or an environment."""
        if name in self.slots:
            return self.slots[name]
        return self.elements.get(name) or RObject()

    @cached_property
    def slots(self) -> dict[str, "RObject"]:
        """The attributes, among which are the slots of an S4 object."""
        return {} if self._node is None else RObject(self._node.attributes)._pairs()

    @cached_property
    def classes(self) -> list[str]:
        if "class" not in self.slots:
            return []
        return self.slots["class"].names() or []

    @cached_property
    def elements(self) -> dict[str, "RObject"]:
        """The parts of a list, an environment or one of Bioconductor's lists, by name or position."""
        if self.kind == "ENV":
            frame = RObject(self._node.value.frame)
            table = RObject(self._node.value.hash_table)
            chains = [frame, *table.elements.values()]
            return {name: value for chain in chains for name, value in chain._pairs().items()}
        if self.kind == "VEC":
            given = self.slots.get("names", RObject()).names() or [""] * len(self._node.value)
            names = unique_names([name or str(j) for j, name in enumerate(given, 1)])
            return {name: RObject(node, name) for name, node in zip(names, self._node.value)}
        inner = self.slots.get("listData") or self.slots.get(".xData")
        return inner.elements if inner else self._pairs()

    @property
    def is_frame(self) -> bool:
        is_s4_frame = "listData" in self.slots and "nrows" in self.slots
        is_plain_frame = self.kind == "VEC" and "row.names" in self.slots
        return is_s4_frame or is_plain_frame

    @property
    def is_sparse(self) -> bool:
        return any(map(_SPARSE.fullmatch, self.classes))

    @property
    def is_matrix(self) -> bool:
        is_dense = self.kind in ("REAL", "INT", "LGL", "STR") and len(self["dim"].numbers()) == 2
        return is_dense or self.is_sparse or "dgeMatrix" in self.classes

    def numbers(self) -> np.ndarray:
        """A vector of numbers or of logicals, with NaN for NA. For anything else it is empty."""
        if self.kind not in ("REAL", "INT", "LGL"):
            return np.zeros(0)
        held = self._node.value
        return held.astype(float).filled(np.nan) if np.ma.is_masked(held) else np.asarray(held)

    def names(self) -> list[str] | None:
        """A vector as text."""
        column = self.vector()
        return None if column is None else as_text(column)

    def vector(self) -> Any:
        """The object as a column of a DataFrame; None unless it holds numbers, text or levels."""
        if self.kind == "STR":
            return [RObject(node)._text() for node in self._node.value]
        if "lengths" in self.slots:  # Bioconductor's run-length encoding
            runs = self["values"].vector()
            if runs is not None:
                return pd.Series(runs).repeat(self["lengths"].numbers()).array
        if self.kind not in ("REAL", "INT", "LGL"):
            return None
        if "levels" in self.slots:
            levels = np.array([None, *(self["levels"].names() or [])], dtype=object)
            return pd.Categorical(levels[np.nan_to_num(self.numbers()).astype(int)])
        if self.kind == "LGL":
            return [{0: "False", 1: "True"}.get(value) for value in self.numbers().tolist()]
        return self.numbers()

    def frame(self) -> Described:
        """The row names and columns of a data frame or a matrix, without nested tables and lists."""
        if self.is_matrix:
            values, rows, headings = self.matrix()
            return rows, dict(zip(headings or map(str, range(1, values.shape[1] + 1)), values.T))
        index = self.slots.get("rownames") or self.slots.get("row.names") or RObject()
        # Rows that are only numbered are saved as NA and their count.
        is_numbered = np.isnan(index.numbers()).any()
        names = None if is_numbered else (index.names() or None)
        columns = {
            name: held.vector() for name, held in self.elements.items() if not held.is_matrix
        }
        return names, {name: column for name, column in columns.items() if column is not None}

    def matrix(self) -> tuple[Values, list[str] | None, list[str] | None]:
        """The values, and the names of the rows and of the columns."""
        if self.is_frame:
            rows, columns = self.frame()
            return np.column_stack(list(columns.values())), rows, list(columns)
        if not self.is_matrix:
            kind = self.classes[0] if self.classes else "value"
            raise InputError(f"'{self.name}' is a {kind}, not a matrix in memory")
        n_rows, n_columns = map(int, (self["dim"] or self["Dim"]).numbers())
        require_room((n_rows, n_columns), 0)
        sides = (self["dimnames"] or self["Dimnames"]).elements.values()
        rows, headings = [side.names() or None for side in sides] or (None, None)
        if self.is_sparse:
            return self._sparse(n_rows, n_columns), rows, headings
        is_text = self.kind == "STR"
        flat = np.array(self.vector(), object) if is_text else (self["x"] or self).numbers()
        return flat.reshape(n_columns, n_rows).T, rows, headings

    def _sparse(self, n_rows: int, n_columns: int) -> Values:
        """A matrix of the Matrix package, stored as triplets, by rows or by columns."""
        from scipy.sparse import coo_array

        x, i, j, p = (self[slot].numbers() for slot in "xijp")
        if not self["p"]:
            return coo_array((x, (i, j)), (n_rows, n_columns)).tocsc()
        if self["j"]:
            return compressed(x, j, p, (n_rows, n_columns))
        return compressed(x, i, p, (n_columns, n_rows)).T

    def _pairs(self) -> dict[str, "RObject"]:
        """The entries of one of R's linked lists, by their tags."""
        pairs = {}
        rest = self
        while rest.kind == "LIST":
            name = RObject(rest._node.tag)._text() or ""
            first, others = rest._node.value
            pairs[name] = RObject(first, name)
            rest = RObject(others)
        return pairs

    def _text(self) -> str | None:
        if self.kind == "SYM":
            return RObject(self._node.value)._text()
        if self.kind != "CHAR" or self._node.value is None:
            return None
        try:
            return str(self._node.value.decode())
        except UnicodeDecodeError:
            return str(self._node.value.decode("latin-1"))

"""MATLAB files: a matrix, and any vectors that label or name its rows and columns."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from sparseclust_cli.common.errors import InputError, listing, unknown
from sparseclust_cli.data.reading.binary import import_extra
from sparseclust_cli.data.reading.formats.hdf5_parts import array, sparse, text
from sparseclust_cli.data.reading.matrix import Matrix, as_text, require_room
from sparseclust_cli.data.reading.options import ReadOptions

_USUAL = ("x", "fea", "data", "in_x")


def recognises(raw: bytes) -> bool:
    return raw.startswith(b"MATLAB") and raw[126:128] in (b"IM", b"MI")


def read(source: Path | IO[bytes], head: bytes, options: ReadOptions) -> Matrix:
    variables = dict(
        _from_hdf5(source) if head.startswith(b"MATLAB 7.3") else _from_classic(source)
    )
    name = _choose(variables, options.layer or options.sheet)
    values = variables.pop(name)
    vectors = {
        key: _flat(held)
        for key, held in variables.items()
        if min(held.shape) == 1 < max(held.shape)
    }
    transpose, notes = options.transpose, [f"The values are the variable '{name}'."]
    if transpose is None:
        lengths = {
            len(vector)
            for vector in vectors.values()
            if len(set(vector.tolist())) < len(vector) * 0.6
        }
        if transpose := values.shape[1] in lengths and values.shape[0] not in lengths:
            notes.append(
                "Its columns are the samples, since the labels beside it have that length."
            )
    matrix = Matrix(values.T if transpose else values, "MATLAB", notes=notes)
    used = {key for key, vector in vectors.items() if _attach(matrix, key, vector)}
    if matrix.annotations:
        notes.append(
            f"These variables describe the samples, and --truth can name one: {listing(matrix.annotations)}."
        )
    if others := [key for key in variables if key not in used]:
        notes.append(f"These variables are not used: {listing(others)}.")
    return matrix


def _flat(vector: Any) -> np.ndarray:
    return np.ravel(vector.toarray() if hasattr(vector, "toarray") else vector)


def _attach(matrix: Matrix, key: str, vector: np.ndarray) -> bool:
    """Use a vector as names or as an annotation, if its length allows."""
    n_samples, n_features = matrix.values.shape
    is_names = vector.dtype.kind == "U" and len(set(vector.tolist())) > 0.9 * len(vector)
    of_genes = n_samples != n_features or key.lower().startswith(("gene", "feat", "var", "probe"))
    if is_names and len(vector) == n_features and of_genes and matrix.features is None:
        matrix.features = as_text(vector)
    elif is_names and len(vector) == n_samples and matrix.samples is None:
        matrix.samples = as_text(vector)
    elif len(vector) == n_samples:
        matrix.annotations[key] = vector
    else:
        return False
    return True


def _choose(variables: dict[str, Any], wanted: str | int | None) -> str:
    numeric = [name for name, held in variables.items() if held.dtype.kind != "U"]
    if wanted is not None:
        if wanted not in numeric:
            raise InputError(f"--layer: {unknown('variable', wanted, numeric)}")
        return str(wanted)
    tables = [name for name in numeric if min(variables[name].shape) > 1] or numeric
    usual = [name for name in tables if name.lower().rpartition(".")[2] in _USUAL]
    if len(tables) == 1 or len(usual) == 1:
        return (usual or tables)[0]
    raise InputError(
        f"it holds several matrices ({listing(tables)}); choose one with --layer"
        if tables
        else "it holds no matrix of numbers; in MATLAB, save a table with writetable"
    )


def _from_classic(source: Path | IO[bytes]) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat, whosmat

    for _, shape, kind in whosmat(source):
        require_room(shape, 0 if kind in ("sparse", "logical") else None)
    for name, held in loadmat(source).items():
        if not name.startswith("__"):
            yield from _classic_variables(name, held)


def _classic_variables(name: str, held: Any) -> Iterator[tuple[str, Any]]:
    """Two-dimensional arrays of numbers or text, with the fields of a struct under dotted names."""
    if hasattr(held, "check_format"):
        held.check_format()
    if held.dtype.names and held.size == 1:
        for field in held.dtype.names:
            if hasattr(part := held.flat[0][field], "dtype"):
                yield from _classic_variables(f"{name}.{field}", part)
    elif held.dtype.kind == "U":
        yield name, held.reshape(-1, 1)
    elif held.dtype.kind == "O" and held.ndim == 2:
        if all(isinstance(cell, np.ndarray) and cell.size <= 1 for cell in held.flat):
            yield (
                name,
                np.array(["".join(as_text(cell.ravel())) for cell in held.flat], str).reshape(
                    held.shape
                ),
            )
        else:
            for position, cell in enumerate(held.flat, 1):
                yield from _classic_variables(f"{name}{{{position}}}", cell)
    elif held.dtype.kind in "biufc" and held.ndim == 2:
        yield name, held


def _from_hdf5(source: Path | IO[bytes]) -> Iterator[tuple[str, Any]]:
    with import_extra("h5py", "anndata").File(source, "r") as file:
        yield from _hdf5_variables(file, "")


def _hdf5_variables(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    """Version 7.3 stores each array transposed."""
    for key, node in group.items():
        kind, name = text(node.attrs.get("MATLAB_class", "")), prefix + key
        if (
            key.startswith("#")
            or "MATLAB_empty" in node.attrs
            or "MATLAB_object_decode" in node.attrs
        ):
            continue
        if "MATLAB_sparse" in node.attrs:
            shape = node["jc"].size - 1, node.attrs["MATLAB_sparse"]
            yield name, sparse(node["data"], node["ir"], node["jc"], shape).T
        elif kind == "struct" and prefix.count(".") < 3:
            yield from _hdf5_variables(node, f"{name}.")
        elif kind == "char":
            yield name, np.array([[_characters(row)] for row in array(node).T])
        elif kind == "cell":
            cells = [group.file[reference] for reference in array(node).flat]
            if all(text(cell.attrs.get("MATLAB_class")) == "char" for cell in cells):
                words = [
                    "" if "MATLAB_empty" in cell.attrs else _characters(array(cell))
                    for cell in cells
                ]
                yield name, np.array(words).reshape(node.shape).T
        elif getattr(node, "ndim", 0) == 2 and node.dtype.kind in "biuf":
            yield name, array(node).T


def _characters(codes: np.ndarray) -> str:
    return codes.astype("<u2").tobytes().decode("utf-16-le", errors="replace")

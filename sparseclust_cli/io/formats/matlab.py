"""MATLAB files: a matrix, and any vectors that label or name its rows and columns."""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sparseclust_cli.common.errors import InputError, listing, shorten, unknown
from sparseclust_cli.common.memory import available_memory
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, damage_reported
from sparseclust_cli.io.formats.hdf5 import array, open_hdf5, sparse, text
from sparseclust_cli.io.matrix import Matrix, as_text, require_room
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.unpacking import File

#: What the matrix of data is often called, in lower case.
_USUAL = ("x", "fea", "data", "in_x")
#: A vector holds labels if less than this share of its values are distinct, and names if more than
#: the second share are.
_MOST_DISTINCT_LABELS = 0.6
_LEAST_DISTINCT_NAMES = 0.9


def _recognises(file: File, options: ReadOptions) -> bool:
    return file.head.startswith(b"MATLAB") and file.head[126:128] in (b"IM", b"MI")


@damage_reported()
def _read(file: File, options: ReadOptions) -> Matrix:
    """The matrix of data, with the vectors beside it as names or annotations where they fit."""
    is_hdf5 = file.head.startswith(b"MATLAB 7.3")
    found = dict(_from_hdf5(file) if is_hdf5 else _from_classic(file.raw))
    variables = {name: held for name, held in found.items() if held is not None}
    name = _choose(variables, options.layer or options.sheet)
    values = variables.pop(name)
    vectors = {
        key: _flat(held)
        for key, held in variables.items()
        if min(held.shape) == 1 < max(held.shape)
    }
    transpose = options.transpose
    notes = [f"The values are the variable '{name}'."]
    if transpose is None:
        label_lengths = {len(vector) for vector in vectors.values() if _could_be_labels(vector)}
        n_rows, n_columns = values.shape
        transpose = n_columns in label_lengths and n_rows not in label_lengths
        if transpose:
            notes.append(
                "Its columns are the samples, since the labels beside it have that length."
            )
    matrix = Matrix(values.T if transpose else values, "MATLAB", notes=notes)
    used = {key for key, vector in vectors.items() if _attach(matrix, key, vector)}
    if matrix.annotations:
        notes.append(
            f"These variables describe the samples, and {option('truth')} can name one: "
            f"{listing(matrix.annotations)}."
        )
    if others := [key for key in variables if key not in used]:
        notes.append(f"These variables are not used: {listing(others)}.")
    if objects := [name for name, held in found.items() if held is None]:
        notes.append(
            f"Only MATLAB can read its objects, such as strings and tables ({listing(objects)}). "
            "To use strings as names, save them with cellstr."
        )
    return matrix


def _flat(vector: Any) -> np.ndarray:
    return np.ravel(vector.toarray() if hasattr(vector, "toarray") else vector)


def _could_be_labels(vector: np.ndarray) -> bool:
    return len(set(vector.tolist())) < len(vector) * _MOST_DISTINCT_LABELS


def _attach(matrix: Matrix, key: str, vector: np.ndarray) -> bool:
    """Use a vector as names or as an annotation, if its length allows."""
    n_samples, n_features = matrix.values.shape
    is_text = vector.dtype.kind == "U"
    is_names = is_text and len(set(vector.tolist())) > _LEAST_DISTINCT_NAMES * len(vector)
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
    """The variable that holds the data: the `wanted` one, the only matrix, or one usually so named."""
    numeric = [name for name, held in variables.items() if held.dtype.kind != "U"]
    if wanted is not None:
        if wanted not in numeric:
            raise InputError(f"{option('layer')}: {unknown('variable', wanted, numeric)}")
        return str(wanted)
    tables = [name for name in numeric if min(variables[name].shape) > 1] or numeric
    usual = [name for name in tables if name.lower().rpartition(".")[2] in _USUAL]
    if len(tables) == 1 or len(usual) == 1:
        return (usual or tables)[0]
    if not tables:
        raise InputError("it holds no matrix of numbers; in MATLAB, save a table with writetable")
    raise InputError(
        f"it holds several matrices ({listing(tables)}); choose one with {option('layer')}"
    )


def _from_classic(raw: bytes) -> Iterator[tuple[str, Any]]:
    """The variables of a file from before version 7.3, which scipy loads in a process of its own."""
    # Deflate packs at most a thousandfold, so a file that asks for more memory is damaged.
    room = min(available_memory(), 2**28 + 4000 * len(raw))
    script = Path(__file__).with_name("matlab_loader.py")
    done = subprocess.run([sys.executable, "-P", script, str(room)], input=raw, capture_output=True)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = shorten(cause, 200) if done.returncode > 0 else "it crashed scipy's reader"
        raise InputError(f"it is damaged, or too large for the memory ({cause})")
    for name, held in pickle.loads(done.stdout).items():
        if not name.startswith("__") and hasattr(held, "dtype"):
            yield from _classic_variables(name, held)


def _classic_variables(name: str, held: Any) -> Iterator[tuple[str, Any]]:
    """Two-dimensional arrays of numbers or text, with the fields of a struct under dotted names.

    An object, such as a string or a table, gives None.
    """
    if type(held).__name__ == "MatlabOpaque":
        yield "an unnamed variable" if name == "None" else name, None
        return
    if hasattr(held, "check_format"):
        require_room(held.shape, held.nnz)
        held.tocsc().check_format()
    if held.dtype.names and held.size == 1:
        for field in held.dtype.names:
            part = held.flat[0][field]
            if hasattr(part, "dtype"):
                yield from _classic_variables(f"{name}.{field}", part)
    elif held.dtype.kind == "U":
        yield name, held.reshape(-1, 1)
    elif held.dtype.kind == "O" and held.ndim == 2:
        yield from _cell_array(name, held)
    elif held.dtype.kind in "biufc" and held.ndim == 2:
        yield name, held


def _cell_array(name: str, cells: np.ndarray) -> Iterator[tuple[str, Any]]:
    """One array of text if each cell has one value, and otherwise a variable for each cell."""
    if all(isinstance(cell, np.ndarray) and cell.size <= 1 for cell in cells.flat):
        words = ["".join(as_text(cell.ravel())) for cell in cells.flat]
        yield name, np.array(words, str).reshape(cells.shape)
    else:
        for position, cell in enumerate(cells.flat, 1):
            yield from _classic_variables(f"{name}{{{position}}}", cell)


def _from_hdf5(file: File) -> Iterator[tuple[str, Any]]:
    with open_hdf5(file) as opened:
        yield from _hdf5_variables(opened.file, "")


def _hdf5_variables(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    """The variables in a group of a version 7.3 file, which stores each array transposed."""
    for key, node in group.items():
        kind = text(node.attrs.get("MATLAB_class", ""))
        name = prefix + key
        if key.startswith("#") or "MATLAB_empty" in node.attrs:
            continue
        if "MATLAB_object_decode" in node.attrs:
            yield name, None
        elif "MATLAB_sparse" in node.attrs:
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


MATLAB = Format(takes=File, recognises=_recognises, read=_read, options=("layer",))

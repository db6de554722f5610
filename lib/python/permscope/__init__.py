"""permscope's models and posteriors, for your own samplers and priors.

    with permscope.Model(problem="problem.nc", data="data.nc") as model:
        value, gradient = model.log_likelihood_and_gradient(log_kappa)

A field is the natural logarithm of kappa, as an array (y, x) whose first row
is the lowest y. The manual's page library.md has more.
"""

from __future__ import annotations

import ctypes
import os
import threading
import warnings
import weakref
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["BadArgument", "Error", "Model", "Unavailable", "Unsolvable"]

Array = NDArray[np.float64]
Flag = Union[str, int, "os.PathLike[str]"]


class Error(Exception):
    """Any failure. Its `code` is that of permscope.h."""

    code = -1


class BadArgument(Error, ValueError):
    """A wrong flag, file or shape, or a value that is not finite."""

    code = 1


class Unavailable(Error):
    """The model has no gradient, no prior or no data."""

    code = 2


class Unsolvable(Error, ArithmeticError):
    """The field is too extreme to solve. A sampler should reject it."""

    code = 3


_ERRORS = {kind.code: kind for kind in (BadArgument, Unavailable, Unsolvable)}


def _load_library() -> ctypes.CDLL:
    """The library that was built or installed with this module."""
    name = "libpermscope.so.1"
    folders = list(Path(__file__).resolve().parents)[2:4]
    beside = [path / name for path in folders if (path / name).exists()]
    library = ctypes.CDLL(str(beside[0]) if beside else name)

    pointer, size, text = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "open": (pointer, [ctypes.POINTER(text), text, size]),
        "close": (None, [pointer]),
        "readings": (size, [pointer]),
        "dimension": (size, [pointer]),
        "shape": (ctypes.c_int, [pointer] * 3),
        "predict": (ctypes.c_int, [pointer] * 3),
        "field": (ctypes.c_int, [pointer] * 3),
        "log_likelihood": (ctypes.c_int, [pointer] * 4),
        "log_posterior": (ctypes.c_int, [pointer] * 4),
        "message": (text, [pointer]),
        "notes": (text, [pointer]),
    }
    for suffix, (result, arguments) in signatures.items():
        function = getattr(library, f"permscope_{suffix}")
        function.restype, function.argtypes = result, arguments
    return library


_library = _load_library()


def _encode(flag: Flag) -> bytes:
    encoded = os.fsencode(str(flag) if isinstance(flag, int) else flag)
    if b"\0" in encoded:
        raise BadArgument(f"{flag!r} holds a null character")
    return encoded


def _checked(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise BadArgument(f"{name} has masked values; every one is needed")
    try:
        array = np.asarray(values).astype(
            np.float64, order="C", casting="same_kind", copy=False
        )
    except (TypeError, ValueError) as error:
        raise BadArgument(f"{name} is no array of real numbers") from error
    if array.shape != shape:
        raise BadArgument(f"{name} has the shape {array.shape}, not {shape}")
    return array


class Model:
    """A forward model, with any data and prior.

    It takes the tools' flags as keywords (problem, data, prior, model, basis,
    functions, correction), or as they are typed: Model("--problem", "p.nc").
    Separate models run in parallel on separate threads.
    """

    shape: tuple[int, int]
    """A field's cells along y and x, padding included."""
    readings: int
    """The number of predictions."""
    dimension: int
    """The length of a latent vector; 0 without a prior."""

    def __init__(self, *flags: Flag, **keywords: Flag | None) -> None:
        words = [_encode(flag) for flag in flags] + [
            _encode(f"--{name}=") + _encode(value)
            for name, value in keywords.items()
            if value is not None
        ]
        error = ctypes.create_string_buffer(4096)
        self._lock = threading.Lock()
        self._handle = _library.permscope_open(
            (ctypes.c_char_p * (len(words) + 1))(*words), error, len(error)
        )
        if not self._handle:
            raise BadArgument(error.value.decode(errors="replace"))
        self._close = weakref.finalize(
            self, _library.permscope_close, self._handle
        )
        self._close.atexit = False  # another thread may still be solving

        rows, columns = ctypes.c_size_t(), ctypes.c_size_t()
        _library.permscope_shape(
            self._handle, ctypes.byref(rows), ctypes.byref(columns)
        )
        self.shape = (rows.value, columns.value)
        self.readings = _library.permscope_readings(self._handle)
        self.dimension = _library.permscope_dimension(self._handle)
        for note in _library.permscope_notes(self._handle).splitlines():
            warnings.warn(note.decode(errors="replace"), stacklevel=2)

    def close(self) -> None:
        """Frees the model's memory now."""
        with self._lock:
            self._close()
            self._handle = None

    def __enter__(self) -> Model:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def predict(self, log_kappa: ArrayLike) -> Array:
        """The readings that a field gives."""
        field = _checked("log_kappa", log_kappa, self.shape)
        predicted = np.empty(self.readings)
        self._call(_library.permscope_predict, field, predicted.ctypes.data)
        return predicted

    def log_likelihood(self, log_kappa: ArrayLike) -> float:
        """Of a field, up to a constant."""
        field = _checked("log_kappa", log_kappa, self.shape)
        return self._value(_library.permscope_log_likelihood, field)

    def log_likelihood_and_gradient(
        self, log_kappa: ArrayLike
    ) -> tuple[float, Array]:
        """The same, and its gradient by the field."""
        field = _checked("log_kappa", log_kappa, self.shape)
        return self._both(_library.permscope_log_likelihood, field)

    def log_posterior(self, latent: ArrayLike) -> float:
        """Of the prior's standard normal latent vector, up to a constant."""
        return self._value(
            _library.permscope_log_posterior, self._latent(latent)
        )

    def log_posterior_and_gradient(
        self, latent: ArrayLike
    ) -> tuple[float, Array]:
        """The same, and its gradient by the latent vector."""
        return self._both(
            _library.permscope_log_posterior, self._latent(latent)
        )

    def field(self, latent: ArrayLike) -> Array:
        """The log_kappa that the prior makes of a latent vector."""
        vector, field = self._latent(latent), np.empty(self.shape)
        self._call(_library.permscope_field, vector, field.ctypes.data)
        return field

    def _latent(self, latent: ArrayLike) -> Array:
        if self.dimension == 0:
            raise Unavailable("a latent vector needs a model with a prior")
        return _checked("latent", latent, (self.dimension,))

    def _value(self, function: Any, point: Array) -> float:
        value = ctypes.c_double()
        self._call(function, point, ctypes.byref(value), None)
        return value.value

    def _both(self, function: Any, point: Array) -> tuple[float, Array]:
        value, gradient = ctypes.c_double(), np.empty(point.shape)
        self._call(function, point, ctypes.byref(value), gradient.ctypes.data)
        return value.value, gradient

    def _call(self, function: Any, point: Array, *outputs: object) -> None:
        with self._lock:
            if not self._handle:
                raise BadArgument("the model is closed")
            code = function(self._handle, point.ctypes.data, *outputs)
            if code != 0:
                message = _library.permscope_message(self._handle)
                raise _ERRORS[code](message.decode(errors="replace"))

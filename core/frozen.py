"""Immutable records, and the conversions that refuse what their fields cannot hold."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from gaterl.core.arrays import NO_VALUES
from gaterl.core.errors import InputError

K = TypeVar("K")
V = TypeVar("V")

# No flight's time, duration or count lies beyond this, so sums and products of them are safe.
LARGEST = 10**9
_NUMBER = (int, float, np.integer, np.floating)


class FrozenDict(dict[K, V]):
    """Unlike a `MappingProxyType`, it can be pickled and copied."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A scenario cannot be changed. Derive another with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[K, V]]]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True, eq=False)
class FrozenRecord:
    """A frozen dataclass whose arrays are read-only and compare by value."""

    def _freeze(
        self, dtype: type, length: int, *names: str, default: Any = None, least: int | None = None
    ) -> None:
        """Replace each named field by a read-only copy. One left empty is all `default`, if any."""
        for name in names:
            given = getattr(self, name)
            if given is NO_VALUES and default is not None:
                vars(self)[name] = _filled(length, default, dtype)
                continue
            is_plain = type(given) is np.ndarray and given.dtype == dtype
            array = given.copy() if is_plain else to_array(self._label(name), given, dtype)
            if array.shape == (0,) and default is not None:
                array = _filled(length, default, dtype)
            elif array.shape != (length,):
                has = f"{len(array)} values" if array.ndim == 1 else f"the shape {array.shape}"
                raise InputError(f"{self._label(name)} has {has}. Give it {length} values.")
            elif least is not None and not all_below(array, LARGEST):
                require_between(self._label(name), array[array != default], least, LARGEST)
            vars(self)[name] = read_only(array)

    def _label(self, name: str) -> str:
        return f"{type(self).__name__}.{name}"

    def _unchecked_copy(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, for a caller that checks the changes itself."""
        copy, own = object.__new__(type(self)), vars(self)
        vars(copy).update({name: own[name] for name in self.__dataclass_fields__}, **changes)
        return copy

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying make arrays writeable.
        for name, value in state.items():
            vars(self)[name] = read_only(value) if isinstance(value, np.ndarray) else value

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self) if f.compare)
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


@lru_cache(256)
def _filled(length: int, value: Any, dtype: type) -> NDArray[Any]:
    return read_only(np.full(length, value, dtype))


def to_array(label: str, given: Any, dtype: type) -> NDArray[Any]:
    """A new array with the same values. NumPy alone would make 0.5 into 0, and "no" into True."""
    wanted = {np.int64: "whole numbers", np.bool_: "True or False"}.get(dtype, "numbers")
    try:
        source = np.asarray(given)
        if not source.size:
            return np.empty(source.shape, dtype)
        with np.errstate(invalid="ignore"):
            array: NDArray[Any] = source.astype(dtype)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{label} is not an array of {wanted}: {error}") from None
    if source.dtype.kind in "mM":
        changed = np.full(source.shape, not source.dtype.name.endswith("[m]"))
    else:
        changed = array != source
    if changed.any():
        raise InputError(f"{label} holds {source[changed].tolist()[0]!r}. Give it {wanted} only.")
    return array


def all_below(values: NDArray[np.int64], stop: int) -> bool:
    """Whether all are from 0 to `stop` − 1, in one quick pass: unsigned, a negative is huge."""
    return not len(values) or 0 <= values.item(values.view(np.uint64).argmax()) < stop


def require_between(label: str, values: NDArray[Any], least: float, most: float) -> None:
    outside = values[~((least <= values) & (values <= most))]
    if len(outside):
        raise InputError(f"{label} holds {outside[0]}. Give values from {least:,} to {most:,}.")


def to_int(label: str, value: Any, least: int, most: int = LARGEST) -> int:
    if isinstance(value, _NUMBER) and least <= value <= most and not value % 1:
        return int(value)
    span = f" from {least:,} to {most:,}" * (most <= LARGEST)
    raise InputError(f"{label} is {value!r}. Give a whole number{span}.")


def to_float(label: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, _NUMBER) and math.isfinite(value) and least <= value <= most:
        return float(value)
    span = f" from {least} to {most}" if most < math.inf else f" of {least} or more" * (least == 0)
    raise InputError(f"{label} is {value!r}. Give a finite number{span}.")


def to_tuple(label: str, given: Any, length: int | None = None) -> tuple[Any, ...]:
    if type(given) is not tuple and not isinstance(given, Iterable):
        raise InputError(f"{label} holds {given!r}. Give a tuple in its place.")
    values = tuple(given)
    if length is not None and len(values) != length:
        raise InputError(f"{label} has {len(values)} values. Give it {length}.")
    return values


def to_texts(label: str, given: Any, length: int | None = None) -> tuple[str, ...]:
    """Whole numbers become text, as they would in a file."""
    cells = to_tuple(label, given, length)
    with suppress(TypeError):
        "".join(cells)  # the quickest test that all are text
        return cells
    for cell in cells:
        if not isinstance(cell, str | int | np.integer | np.bool_):
            raise InputError(f'{label} holds {cell!r}. Give text, with "" for a blank.')
    return tuple(map(str, cells))


def to_names(label: str, what: str, given: Any) -> tuple[str, ...]:
    try:
        return _checked_names(label, what, to_tuple(label, given))
    except TypeError:
        return _checked_names(label, what, to_texts(label, given))


@lru_cache(4)  # Made-up days use the same names again and again.
def _checked_names(label: str, what: str, given: tuple[Any, ...]) -> tuple[str, ...]:
    names = to_texts(label, given)
    if "" in (distinct := set(names)):
        raise InputError(f"{label} has a blank. Give each {what} its own name.")
    if len(distinct) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"{label}: the {what} {repeated} is listed twice. List each once.")
    return names


def to_columns(label: str, given: Any, length: int) -> FrozenDict[str, tuple[str, ...]]:
    return FrozenDict(
        {name: to_texts(f"{label}[{name!r}]", cells, length) for name, cells in items(label, given)}
    )


def items(label: str, given: Any) -> Iterable[tuple[Any, Any]]:
    if not isinstance(given, dict | Mapping):
        raise wrong_type(label, given, dict)
    return given.items()


def wrong_type(label: str, value: object, kind: type) -> InputError:
    return InputError(f"{label} is of type {type(value).__name__}. Give a {kind.__name__}.")

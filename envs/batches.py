"""Many days in one record: each field gains a first axis, and is padded to the largest day.

A kernel is handed only a table of where the arrays lie. That keeps calls and compilation quick
however many fields there are, and lets a kernel assign to a day's scalars.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

# A `Rows`. In Python its fields have a first axis of days. In a kernel it stands for its first day.
Batch = Any

_CELLS = 4  # in a row of the table: a field's address, and its length along each axis


class Rows:
    """`count` days of a named tuple, with an array for each field. A field has up to 3 axes."""

    def __init__(self, kind: Any, arrays: Sequence[np.ndarray]) -> None:
        self._kind, self._arrays, self._shapes = kind, list(arrays), [a.shape[1:] for a in arrays]
        vars(self).update(zip(kind._fields, arrays, strict=True))
        self._table = np.array(
            [(a.ctypes.data, *a.shape[1:], 1, 1, 1)[:_CELLS] for a in arrays], np.intp
        )
        self._address = self._table.ctypes.data
        layout = tuple((numba.from_dtype(a.dtype), a.ndim - 1) for a in arrays)
        self._numba_type_ = _DayType(kind.__name__, kind._fields, layout)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rows, (self._kind, self._arrays)  # a copy's arrays lie elsewhere


def put(batch: Batch | None, count: int, slots: slice, day: tuple[Any, ...]) -> Batch:
    """Write a day into some of a batch's `count` slots. Returns the batch, made or grown to fit."""
    if batch is None:
        return Rows(type(day), [np.asarray(field)[None].repeat(count, axis=0) for field in day])
    arrays, grown, chosen = batch._arrays, False, range(count)[slots]
    where = chosen[0] if len(chosen) == 1 else slots  # NumPy takes a number in half the time
    for position, (stored, shape, field) in enumerate(zip(arrays, batch._shapes, day, strict=True)):
        if not shape or shape == field.shape:
            stored[where] = field
            continue
        missing = [max(0, a - b) for a, b in zip(field.shape, shape, strict=True)]
        if any(missing):
            stored = np.pad(stored, [(0, more) for more in (0, *missing)])
            arrays, grown = [*arrays[:position], stored, *arrays[position + 1 :]], True
        stored[(slots, *map(slice, field.shape))] = field
    return Rows(type(day), arrays) if grown else batch


def batch_of_one(day: tuple[Any, ...]) -> Batch:
    """The batch that a day came from, where it says so, or else a copy of it."""
    return getattr(day, "batch", None) or put(None, 1, slice(1), day)


def day_of(batch: Batch, slot: int) -> Any:
    """One day of a batch, sharing its arrays. Only in a kernel does it share its scalars too."""
    return batch._kind._make([field[slot] for field in batch._arrays])


class _DayType(types.Type):
    def __init__(self, name: str, fields: tuple[str, ...], layout: tuple[Any, ...]) -> None:
        self.fields = {field: (row, *layout[row]) for row, field in enumerate(fields)}
        self._key = (name, fields, layout, _CELLS)
        super().__init__(name)

    @property
    def key(self) -> tuple[Any, ...]:
        return self._key


@extending.register_model(_DayType)
class _DayModel(extending.models.StructModel):
    def __init__(self, manager: Any, kind: _DayType) -> None:
        super().__init__(
            manager, kind, [("table", types.CPointer(types.intp)), ("slot", types.intp)]
        )


@extending.unbox(_DayType)
def _unbox(kind: _DayType, batch: Any, c: Any) -> Any:
    day, address = (
        c.context.make_helper(c.builder, kind),
        c.pyapi.object_getattr_string(batch, "_address"),
    )
    day.table = c.builder.bitcast(c.pyapi.long_as_voidptr(address), day.table.type)
    c.pyapi.decref(address)
    return extending.NativeValue(day._getvalue())


@extending.type_callable(day_of)
def _type_day_of(context: Any) -> Any:
    return lambda batch, slot: batch


@extending.lower_builtin(day_of, _DayType, types.Integer)
def _day_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    slot = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.insert_value(arguments[0], slot, 1)


@extending.intrinsic
def copy_day(typing: Any, source: Any, target: Any) -> Any:
    """In a kernel: overwrite a day with another of the same batch."""

    def generate(context: Any, builder: Any, signature: Any, days: Any) -> None:
        for name in source.fields:
            (data, shape), (place, _) = (
                _locate(context, builder, source, day, name) for day in days
            )
            cgutils.memcpy(builder, place, data, reduce(builder.mul, shape, cgutils.intp_t(1)))

    return types.none(source, target), generate


@extending.infer_getattr
class _FieldTypes(numba.core.typing.templates.AttributeTemplate):
    key = _DayType

    def generic_resolve(self, kind: _DayType, name: str) -> Any:
        if name not in kind.fields:
            return None
        _, dtype, axes = kind.fields[name]
        return types.Array(dtype, axes, "C") if axes else dtype


def _locate(
    context: Any, builder: Any, kind: _DayType, day: Any, name: str
) -> tuple[Any, list[Any]]:
    """The address and the shape of one day's field."""
    row, dtype, axes = kind.fields[name]
    table, offset = (builder.extract_value(day, part) for part in range(2))
    cells = [
        builder.load(builder.gep(table, [offset.type(_CELLS * row + i)])) for i in range(1 + axes)
    ]
    for cell in cells:
        # The table never changes, so the compiler may lift these loads out of loops.
        cell.set_metadata("invariant.load", builder.module.add_metadata([]))
    for length in cells[1:]:
        offset = builder.mul(offset, length)
    data = builder.inttoptr(cells[0], ir.PointerType(context.get_data_type(dtype)))
    return builder.gep(data, [offset]), cells[1:]


@extending.lower_getattr_generic(_DayType)
def _read(context: Any, builder: Any, kind: _DayType, day: Any, name: str) -> Any:
    _, dtype, axes = kind.fields[name]
    data, shape = _locate(context, builder, kind, day, name)
    if not axes:
        return context.unpack_value(builder, dtype, data)
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(dtype)))
    strides = [size]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(length, strides[0]))
    array = context.make_array(types.Array(dtype, axes, "C"))(context, builder)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()


@extending.lower_setattr_generic(_DayType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, dtype = signature.args[0], signature.args[0].fields[name][1]
    value = context.cast(builder, arguments[1], signature.args[1], dtype)
    context.pack_value(
        builder, dtype, value, _locate(context, builder, kind, arguments[0], name)[0]
    )

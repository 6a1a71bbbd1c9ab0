"""One column of an image, as a value in a kernel: `ROWS` floats that are worked on all at once.

The compiler leaves loops as short as these unvectorised, so the vector type is spelled out here.
A `Column` takes `+ - * /`, `lesser` and `greater`, with another or with a number.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types

ROWS = 16
Column = Any

_VECTOR = ir.VectorType(ir.FloatType(), ROWS)


class _ColumnType(types.Type):
    def __init__(self) -> None:
        super().__init__("Column")


_COLUMN = _ColumnType()


@extending.register_model(_ColumnType)
class _ColumnModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _ColumnType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A column as it is, or a number in every row."""
    if kind == _COLUMN:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), ROWS)(None))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(
        builder.gep(data, [builder.mul(index, index.type(ROWS))]), ir.PointerType(_VECTOR)
    )


@extending.intrinsic
def read(typing: Any, table: Any, index: Any) -> Any:
    """Column `index` of a float32 array [column, row]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _COLUMN(table, index), generate


@extending.intrinsic
def write(typing: Any, table: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        column = _vector(context, builder, signature.args[2], arguments[2])
        builder.store(column, _address(context, builder, signature, arguments), align=4)

    return types.none(table, index, value), generate


@extending.intrinsic
def filled(typing: Any, number: Any) -> Any:
    return _COLUMN(number), lambda c, builder, signature, a: _vector(
        c, builder, *signature.args, *a
    )


@extending.intrinsic
def total(typing: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = arguments[0]
        for half in (8, 4, 2, 1):
            turned = ir.VectorType(ir.IntType(32), ROWS)([row ^ half for row in range(ROWS)])
            rows = builder.fadd(rows, builder.shuffle_vector(rows, rows, turned))
        return builder.extract_element(rows, ir.IntType(32)(0))

    return types.float32(column), generate


def _define(function: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    @extending.type_callable(function)
    def result_type(context: Any) -> Any:
        return lambda a, b: _COLUMN if _COLUMN in (a, b) else None

    @extending.lower_builtin(function, _ColumnType, _ColumnType)
    @extending.lower_builtin(function, _ColumnType, types.Number)
    @extending.lower_builtin(function, types.Number, _ColumnType)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return build(builder, *(_vector(context, builder, *pair) for pair in pairs))


for _function, _build in {
    operator.add: ir.IRBuilder.fadd,
    operator.iadd: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.imul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
}.items():
    _define(_function, _build)


def _chooser(comparison: str) -> Any:
    @extending.intrinsic
    def choose(typing: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            a, b = (
                _vector(context, builder, *pair)
                for pair in zip(signature.args, arguments, strict=True)
            )
            return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

        return _COLUMN(a, b), generate

    return choose


lesser, greater = _chooser("<"), _chooser(">")

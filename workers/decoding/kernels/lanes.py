"""A numba number type that holds one value for each of four problems.

A grid is thousands of small problems of the same shape. None is large enough to fill the
processor's vector registers, but four side by side are. A kernel is written as if for one problem,
with `+ - * /`, `min` and `max`, and every operation becomes one vector instruction. Lanes never
mix, so a problem's answer does not depend on its neighbours.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 4
_BYTES = 8 * WIDTH
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


def empty_lanes(*shape: int) -> NDArray[np.float64]:
    """Zeros of shape (*shape, WIDTH), placed so that no value straddles two cache lines."""
    size = math.prod(shape) * WIDTH
    buffer = np.zeros(size + WIDTH)
    skip = -buffer.ctypes.data % _BYTES // 8
    return buffer[skip : skip + size].reshape(*shape, WIDTH)


def to_lanes(problems: NDArray[Any]) -> NDArray[np.float64]:
    """(problems, ...) to (groups, ..., WIDTH). The last group is filled up with repeats."""
    groups = -(-len(problems) // WIDTH)
    packed = empty_lanes(groups, *problems.shape[1:])
    for lane in range(WIDTH):
        present = problems[lane::WIDTH]
        packed[: len(present), ..., lane] = present
        packed[len(present) :, ..., lane] = problems[-1]
    return packed


def from_lanes(packed: NDArray[np.float64], n_problems: int) -> NDArray[np.float64]:
    """The inverse of `to_lanes`."""
    lanes_first = packed.transpose(0, -1, *range(1, packed.ndim - 1))
    return lanes_first.reshape(-1, *packed.shape[1:-1])[:n_problems]


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


@intrinsic
def view(typing: Any, packed: Any) -> Any:
    """See a contiguous (..., WIDTH) array as an array of lanes. The caller keeps it alive."""
    if not (isinstance(packed, types.Array) and packed.is_c_contig):
        return None
    viewed = types.Array(_lanes, packed.ndim - 1, "C", aligned=False)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(packed)(context, builder, arguments[0])
        target = context.make_array(viewed)(context, builder)
        context.populate_array(
            target,
            data=builder.bitcast(source.data, target.data.type),
            shape=[builder.extract_value(source.shape, axis) for axis in range(viewed.ndim)],
            strides=[builder.extract_value(source.strides, axis) for axis in range(viewed.ndim)],
            itemsize=_BYTES,
            meminfo=None,
        )
        return target._getvalue()

    return viewed(packed), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_vector(builder, arguments[0])

    return _lanes(types.float64), generate


@intrinsic
def exceeds(typing: Any, first: Any, second: Any) -> Any:
    """1 in the lanes where the first is greater than the second, and 0 in the others."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.uitofp(builder.fcmp_ordered(">", *arguments), _VECTOR)

    return _lanes(_lanes, _lanes), generate


@intrinsic
def root(typing: Any, value: Any) -> Any:
    """The square root in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        declared = ir.FunctionType(_VECTOR, [_VECTOR])
        name = f"llvm.sqrt.v{WIDTH}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, declared, name), arguments
        )

    return _lanes(_lanes), generate


@intrinsic
def any_lane(typing: Any, flags: Any) -> Any:
    """Whether any lane is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.fcmp_ordered("!=", arguments[0], _VECTOR(None))
        mask = builder.bitcast(bits, ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(_lanes), generate


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    vector = _VECTOR(None)
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _define(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach numba a function of two lanes, or of lanes and a float."""
    operands = [(_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)]

    def result_type(first: Any, second: Any) -> Any:
        return _lanes if (first, second) in operands else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *(_as_vector(builder, argument) for argument in arguments))

    type_callable(function)(lambda context: result_type)
    for pair in operands:
        lower_builtin(function, *pair)(generate)


def _arithmetic(instruction: str) -> Callable[[Any, Any, Any], Any]:
    # "contract" lets a product and a sum fuse; nothing is reordered.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _choice(comparison: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


for _function, _emit in (
    (operator.add, _arithmetic("fadd")),
    (operator.iadd, _arithmetic("fadd")),
    (operator.sub, _arithmetic("fsub")),
    (operator.isub, _arithmetic("fsub")),
    (operator.mul, _arithmetic("fmul")),
    (operator.truediv, _arithmetic("fdiv")),
    (min, _choice("<")),
    (max, _choice(">")),
):
    _define(_function, _emit)

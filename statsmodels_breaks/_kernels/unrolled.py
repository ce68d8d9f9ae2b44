"""The fit of a few segments from their sums, as straight-line code for one number of regressors."""

from itertools import combinations_with_replacement
from typing import Any

from numba import types
from numba.extending import intrinsic

from .meat import meat_from_moments
from .plan import Plan, moment_plan
from .segments import ROOT, SINGULAR, SSR
from .tracing import Matrix, Tracer, Value
from .triangles import factor_meat, fit_gram, residual_combination, whiten


def _table_rows(
    tracer: Tracer, plan: Plan, sums: Matrix, basis: Matrix, floor: Value, negligible: Value
) -> tuple[dict[int, Value], Value]:
    """The steps of ``fit_segments``: a table's entries by row, and which lanes are imprecise."""
    d = len(basis) - 1
    upper = list(combinations_with_replacement(range(d + 1), 2))
    gram = Matrix(d + 1, lambda i, j: sums[0, upper.index((i, j))])
    moments = Matrix(1, lambda _, m: sums[0, len(upper) + m])
    inverses = Matrix(1)
    combination = Matrix(1)
    meat = Matrix(d)
    root = Matrix(d)
    imprecise = tracer.run(fit_gram, gram, inverses, negligible)
    tracer.run(residual_combination, gram, inverses, combination)
    tracer.run(meat_from_moments, plan, moments, combination, Matrix(1), meat)
    singular = tracer.run(factor_meat, gram, inverses, meat, floor)
    tracer.run(whiten, gram, meat, basis, root)
    packed = {ROOT + row: root[entry] for row, entry in enumerate(upper[:-1])}
    return {SSR: gram[d, d], SINGULAR: singular} | packed, imprecise


@intrinsic(prefer_literal=True)
def fit_unrolled(
    typing: Any, d: Any, null_residuals: Any, lagged: Any, arrays: Any, places: Any, floors: Any
) -> Any:
    """Fill at most ``WIDTH`` columns of a table, and return whether any of them lost digits.

    The first three arguments must be constants. ``arrays`` is (window, head, basis, table) and
    ``places`` (shift, column, count): sum s is ``window[s, shift:] + head[s]``, and ``count``
    columns are filled from ``column`` on. ``floors`` holds the negligible variance and SSR.
    """
    if not all(isinstance(constant, types.Literal) for constant in (d, null_residuals, lagged)):
        return None
    size = d.literal_value + 1
    plan = moment_plan(size - 1, bool(null_residuals.literal_value), int(lagged.literal_value))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def unpack(position: int) -> list[Any]:
            count = len(signature.args[position])
            return [builder.extract_value(args[position], i) for i in range(count)]

        window, head, basis, table = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(arrays, unpack(3), strict=True)
        )
        shift, column, count = unpack(4)
        tracer = Tracer(builder)

        def address(array: Any, row: int, column: Any) -> Any:
            start = builder.mul(builder.extract_value(array.shape, 1), column.type(row))
            return builder.gep(array.data, [builder.add(start, column)])

        def scalar(array: Any, position: int) -> Value:
            return tracer.spread(builder.load(builder.gep(array.data, [shift.type(position)])))

        sums = Matrix(1, lambda _, s: tracer.read(address(window, s, shift)) + scalar(head, s))
        triangle = Matrix(size, lambda i, j: scalar(basis, i * size + j))
        rows, imprecise = _table_rows(tracer, plan, sums, triangle, *map(tracer.spread, unpack(5)))
        inside = tracer.first(count)
        for row, value in rows.items():
            tracer.write(address(table, row, column), value, inside)
        return tracer.any_positive(imprecise, inside)

    typed = arrays, types.UniTuple(types.intp, 3), types.UniTuple(types.float64, 2)
    return types.boolean(d, null_residuals, lagged, *typed), emit

"""Where a formula looks up the names that are no columns."""

from collections.abc import Mapping
from typing import TypeAlias

from patsy import EvalEnvironment

Environment: TypeAlias = int | Mapping[str, object] | EvalEnvironment | None


def names_outside(eval_env: Environment) -> Mapping[str, object]:
    """To be called from ``from_formula`` itself, since it counts frames."""
    if isinstance(eval_env, Mapping):
        return eval_env
    captured = 0 if eval_env is None else eval_env
    if captured == -1:
        captured = EvalEnvironment([])
    return EvalEnvironment.capture(captured, reference=2).namespace

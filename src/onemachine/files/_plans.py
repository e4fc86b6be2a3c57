"""A result as JSON, and back."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

from .._runtime.atomic import StrPath
from .._runtime.errors import InputError
from ..model._instance import Instance
from ..model._schedule import Result, Schedule
from ._text import decode


def as_json(result: Result) -> dict[str, Any]:
    jobs = result.schedule.jobs
    names = jobs.names
    keys = "objective", "value", "lower_bound", "gap", "status", "method", "runtime", "notices", "warnings"
    answer = {key: getattr(result, key) for key in keys}
    return answer | {
        "read": jobs.summary,
        "unit": jobs.time_unit,
        "order": [names[job] for job in result.order],
    }


def read_plan(path: StrPath, jobs: Instance) -> Result:
    """A result that `as_json` described. Its value is recomputed, and its lower bound is trusted."""
    try:
        plan = json.loads(decode(Path(path).read_bytes(), None, []))
        schedule, objective = Schedule(jobs, plan["order"]), plan["objective"]
        value, unit = schedule._exact_value(objective), jobs.unit(objective)
        bound = value if plan["status"] == "optimal" else round(Fraction(plan["lower_bound"]) / unit) * unit
        result = Result(schedule, objective, plan["method"], plan["runtime"], (), value, bound)
        if result.value != plan["value"] or bound > value:
            raise InputError(f"it records the value {plan['value']}, but its order has {result.value} here")
    except (OSError, InputError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: this is not the output of `onemachine solve --json`") from None
    return result

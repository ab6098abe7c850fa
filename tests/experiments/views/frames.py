"""Rows made up for a test of the views."""

import pandas as pd

_DEFAULTS = {
    "topology": "t",
    "traffic": "measured",
    "scenario": "base",
    "seed": 0,
    "snapshot": 0,
    "draw": 0,
    "reason": "",
    "method": "m",
    "reference_kind": "lp",
    "status": "ok",
    "normalized_mlu": 1.0,
    "training_steps": None,
    "training_stop": "",
    "chosen": "",
    "slowest_group_seconds": None,
    "is_weak": False,
    "objective": "mlu",
    "failed_links": 0,
    "links": 12,
    "history": "",
    "backend": "",
    "reference": 1.0,
    **dict.fromkeys(("upper_bound", "intact_reference", "subproblems"), float("nan")),
    **dict.fromkeys(("fixed_ratio", "deciding_links", "seconds", "peak_mb"), float("nan")),
}


def frame(columns, *rows):
    own = pd.DataFrame([_DEFAULTS | dict(zip(columns.split(), row, strict=True)) for row in rows])
    scores = {"score": own.get("mlu"), "normalized_score": own["normalized_mlu"]}
    return own.assign(**{name: values for name, values in scores.items() if name not in own})

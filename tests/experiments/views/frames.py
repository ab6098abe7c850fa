"""Rows made up for a test of the views."""

import pandas as pd

_DEFAULTS = {
    "topology": "t",
    "traffic": "measured",
    "scenario": "base",
    "seed": 0,
    "snapshot": 0,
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
    "upper_bound": float("nan"),
}


def frame(columns, *rows):
    own = pd.DataFrame([_DEFAULTS | dict(zip(columns.split(), row, strict=True)) for row in rows])
    scores = {"score": own.get("mlu"), "normalized_score": own["normalized_mlu"]}
    return own.assign(**{name: values for name, values in scores.items() if name not in own})

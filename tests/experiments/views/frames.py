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
}


def frame(columns, *rows):
    return pd.DataFrame([_DEFAULTS | dict(zip(columns.split(), row, strict=True)) for row in rows])

"""The methods that the benchmark compares. docs/baselines.md describes each."""

from baselines.inputs import incidence, optima
from baselines.method import Answer, Forecaster, Method, OutOfTime, Setting, Unavailable
from baselines.metric import Metric

__all__ = [
    "Answer",
    "Forecaster",
    "Method",
    "Metric",
    "OutOfTime",
    "Setting",
    "Unavailable",
    "incidence",
    "optima",
]

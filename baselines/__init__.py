"""The methods that the benchmark compares. docs/baselines.md describes each."""

from baselines.method import Answer, Method, OutOfTime, Setting, Unavailable

__all__ = ["Answer", "Method", "OutOfTime", "Setting", "Unavailable"]

"""Fail each cable, or each other set of links, in turn, and find what that does to the traffic."""

from ssdo.failures.result import Failure as Failure
from ssdo.failures.sweep import sweep_failures as sweep_failures

"""Fail each cable, or each other set of links, in turn, and find what that does to the traffic."""

from ssdo.planning.failures.result import Failure as Failure
from ssdo.planning.failures.sweep import sweep_failures as sweep_failures

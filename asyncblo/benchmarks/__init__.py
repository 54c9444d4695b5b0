"""Test problems, with their true fronts and the follower's true answers where these are known."""

from asyncblo.benchmarks.catalogue import NAMES, benchmark, from_source
from asyncblo.benchmarks.definition import Benchmark
from asyncblo.benchmarks.disguises import disguise
from asyncblo.benchmarks.single_level import OfflineBenchmark, offline_benchmark

__all__ = ["NAMES", "Benchmark", "OfflineBenchmark", "benchmark", "disguise", "from_source", "offline_benchmark"]

"""Tuning an algorithm's parameters over a set of instances, as a kind of run of its own."""

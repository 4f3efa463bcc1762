"""Scenario files, sweeps, workers, statistics and the result folder."""

"""Regions, neighbours and the two coverage models."""

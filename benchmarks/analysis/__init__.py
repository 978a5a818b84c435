"""Importance and tolerances, against closed forms."""

"""Printed, derived and simulated values side by side."""

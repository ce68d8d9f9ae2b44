"""Monitoring new observations."""

"""Breaks that are common to the entities of a panel."""

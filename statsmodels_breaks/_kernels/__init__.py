"""Compiled routines. They see arrays only, never a name or a date."""

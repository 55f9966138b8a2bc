"""Columns and a formula to a design: integer codes, the family, and what to note."""

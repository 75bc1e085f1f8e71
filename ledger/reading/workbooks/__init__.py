"""Workbooks of every kind, each cell with its value and how it looks."""

"""Figures and events as people see them: words, tables and workbooks."""

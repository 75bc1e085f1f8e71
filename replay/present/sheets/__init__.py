"""Excel workbooks: a year as live formulas, and the template to fill in."""

"""The tables of each part of a year's report. They choose and arrange figures, and work none."""

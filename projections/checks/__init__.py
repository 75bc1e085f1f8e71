"""The checks on a year. `judging` holds each to the verdict that it had as priced."""

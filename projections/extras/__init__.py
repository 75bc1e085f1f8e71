"""The optional work: cost of supply, side calculations and tariff assignment."""

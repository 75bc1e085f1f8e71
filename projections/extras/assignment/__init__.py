"""Tariff class assignment: eligibility, each customer's procedure, and the demand cap."""

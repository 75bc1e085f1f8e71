"""The regulator's stakeholder report on an approved pricing proposal, read as downloaded."""

"""Cost of supply: from allowed revenue, through zones and voltage levels, to cost-based prices."""

"""The rest of a pricing proposal: headroom, the schedule, bills, services and further checks."""

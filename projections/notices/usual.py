"""The sizes beyond which a value is more often a slip than meant."""

# In per cent. Energex's X factor was 40.05% in 2015-16.
RATES = {
    "wacc": (1, 20),
    "real_wacc": (0, 12),
    "cpi_change": (-5, 20),
    "x_factor": (-50, 50),
    **dict.fromkeys(("stpis", "stpis_outcome", "s_factor"), (-15, 15)),
    "side.permissible": (-50, 60),
}
JUMP = 100  # times a neighbouring year's amount

"""What the rules are fed: CPI, WACC, STPIS, incentives, prices and quantities."""

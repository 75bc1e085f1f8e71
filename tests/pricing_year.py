"""A made-up network's 2022-23, as its worksheet is filled in. Its WACC is nil, for easy sums."""

from decimal import Decimal

# Revenue was $2m over in t−2 and $1m under in t−1, so $1m is handed back.
TAR = (Decimal(104) * Decimal("1.03") * Decimal("1.01") - 1) * 1_000_000
PERIOD = "2020-21", "2024-25", "aer-2020"
FIGURES = {
    "DUoS revenue": ("102", "103", "107.19"),
    "DUoS opening balance": ("nil", "", ""),
    "DUoS true-up": ("nil", "nil", ""),
    "DPPC revenue": ("30", "31", "32"),
    "DPPC payment, All payments": ("30", "31", "32"),
    "DPPC opening balance": ("nil", "", ""),
    "Jurisdictional scheme revenue": ("nil", "nil", "nil"),
    "Jurisdictional scheme payment, All payments": ("nil", "nil", "nil"),
    "Jurisdictional scheme opening balance": ("nil", "", ""),
    "CPI change": ("", "", "3"),
    "WACC": ("nil", "nil", "nil"),
    "Annual revenue": ("100", "104", ""),
    "X factor": ("", "", "-1"),
}
ADDED = (
    ("Class revenue at last year's prices", "Homes", "$m", "", "", "104"),
    ("Class revenue at proposed prices", "Homes", "$m", "", "", "107.19"),
)

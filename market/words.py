"""The engine's words, as a person would say them."""

SIDES = {"buy": "Buy", "sell": "Sell", "short": "Sell short", "short_exempt": "Sell short exempt"}
CAPACITIES = {"principal": "Principal", "agency": "Agency", "riskless": "Riskless principal"}
TIMES_IN_FORCE = {"day": "Day", "ioc": "Immediate or cancel"}
MTP_CODES = {
    "N": "N: cancel this order",
    "O": "O: cancel the resting order",
    "B": "B: cancel both",
    "I": "I: no MTP for this order",
}
CANCEL_REASONS = {
    "user": "Your firm cancelled it.",
    "mtp": "Match Trade Prevention stopped it from trading with another order of the same MTP group.",
    "ioc": "It had to trade at once, and there were no more shares at an acceptable price.",
    "halt": "Trading in the security was halted or paused.",
    "expired": "Its time ran out. No order outlives its trading day.",
}

MOST_SHARES = 25_000_000
SUBLEVEL = r"^[A-Za-z0-9]{1,8}$"
SUBLEVEL_RULE = "A sublevel is 1 to 8 letters or digits."

"""The engine's words, as a person would say them."""

SIDES = {"buy": "Buy", "sell": "Sell", "short": "Sell short", "short_exempt": "Sell short exempt"}
ORDER_SIDES = SIDES | {"cross": "Cross"}
CAPACITIES = {"principal": "Principal", "agency": "Agency", "riskless": "Riskless principal"}
TIMES_IN_FORCE = {
    "day": "Day",
    "gtd": "Good until a time",
    "ioc": "Immediate or cancel",
    "fok": "Fill Or Kill",
}
FLAGS = {
    "chx_only": "CHX Only",
    "post_only": "Post Only",
    "iso": "Intermarket sweep (ISO)",
    "do_not_route": "Do Not Route",
    "cancel_on_halt": "Cancel On Halt",
    "cancel_on_snap": "Cancel On SNAP",
}
STATES = {"open": "Open", "limit": "Limit state", "straddle": "Straddle state", "halted": "Halted"}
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
    "fok": "It was Fill Or Kill, and could not be filled whole at once.",
    "post_only": "It was Post Only, and would have traded with an order in the book.",
    "away_market": "It would have locked, crossed or traded through another market's quote.",
    "price_band": "Its price was outside the Limit Up-Limit Down bands, and it is not a kind that slides.",
    "short_sale": "The short sale price test is on, and its price was not above the national best bid.",
    "inside_book": "A cross must be priced strictly between this exchange's best displayed bid and offer.",
    "exchange": "The exchange cancelled it, to keep the market orderly.",
    "halt": "Trading in the security was halted or paused.",
    "expired": "Its time ran out. No order outlives its trading day.",
}

MOST_SHARES = 25_000_000
SUBLEVEL = r"^[A-Za-z0-9]{1,8}$"
SUBLEVEL_RULE = "A sublevel is 1 to 8 letters or digits."
TIME_FORMATS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f"]

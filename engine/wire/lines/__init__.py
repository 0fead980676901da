"""The shape of each line of the protocol, and the command that it stands for.

Not compiled: msgspec reads these annotations at run time. A key left out is UNSET, never None, so that a
null cannot turn a limit order into a market order.
"""

from engine.wire.lines import controls, market_data, operations, orders, routes

AnyLine = (
    orders.OrderLine
    | orders.CancelLine
    | orders.ReplaceLine
    | orders.CrossLine
    | routes.RouteResultLine
    | routes.ReleaseLine
    | market_data.QuoteLine
    | market_data.BandsLine
    | market_data.ShortRestrictionLine
    | market_data.PrimaryOpenLine
    | market_data.PrimaryOpenAllLine
    | market_data.LastSaleLine
    | controls.BlockLine
    | controls.UnblockLine
    | controls.OrderLimitsLine
    | operations.RulesLine
    | operations.SecurityLine
    | operations.GroupsLine
    | operations.DayLine
    | operations.HaltLine
    | operations.PauseLine
    | operations.ResumeLine
    | operations.MassCancelLine
    | operations.BookLine
    | operations.TickLine
)

"""Match Trade Prevention (MTP) for firms: requests to enable and disable it, and the groups that result.

A request is filed, signed, approved and given a day (services/). It then stands in the dated groups
(schedule/), which the market reads a day at a time (staging.py). The matching rule itself is in
engine/matching/mtp.py.
"""

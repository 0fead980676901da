"""The words that a new draft starts from. Each bulletin keeps its own copy, so a change here alters none."""

MASTHEAD = """\
The exchange's rules require it to tell its participants of certain matters. This bulletin is how it \
does so.

Every issue stays on the exchange's website, where anyone can also ask to get it by e-mail.
"""

# It has no gaps to fill in, so it is true as it stands: the fund's own facts are in the table above it.
CIRCULAR = """\
Shares of the fund named above may be traded on the exchange from the first trading day shown. This \
circular sets out what participants must know before they trade the shares or offer them to customers.

## About the fund

The fund's prospectus gives its objective, holdings, costs and risks, and explains how shares are \
created and redeemed. Read it together with the primary listing market's own circular.

## Trading hours

| Session | From | To |
| --- | --- | --- |
| Early | 06:00 CT | 08:30 CT |
| Regular | 08:30 CT | 15:00 CT |
| Late | 15:00 CT | 15:15 CT |

The exchange's rules for equity securities apply.[^rules] Outside the regular session there may be fewer \
buyers and sellers, wider spreads and sharper price moves, and the fund's indicative value may not be \
published.

## Recommending the shares

Before recommending the shares, find out the customer's finances, tax position and investment aims, and \
have good reason to think that the shares suit them.[^suitability]

## The prospectus or product description

Give each buyer the prospectus. Where the SEC has exempted the fund from that duty, give a written \
description of the product instead, no later than the confirmation of the first purchase. Send the \
prospectus to any customer who asks for it.

## Trading halts

Besides its usual powers to halt trading, the exchange halts the shares when the primary listing market:

- halts them because the indicative value, or the value of the underlying index, is not being published; or
- reports that the net asset value is not reaching everyone in the market at once.

## Relief under the federal securities rules

The SEC has relieved exchange-traded funds that meet its conditions from parts of Regulation M, of \
Section 11(d)(1) of the Securities Exchange Act, and of Rules 10b-10, 14e-5, 15c1-5 and 15c1-6. Read the \
SEC's letters, and take advice, before relying on that relief for this fund.

**This circular is a summary, and does not take the place of the fund's prospectus.**

[^rules]: For shares traded under unlisted trading privileges, see also Article 22, Rule 6.
[^suitability]: Article 8, Rule 11.
"""

MTP_IN_AUCTIONS = (
    "Match Trade Prevention (MTP) does not apply in SNAP auctions or to crosses, so accounts of one MTP "
    "group can trade with each other there."
)

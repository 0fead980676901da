"""What the API's reference says before its routes, in Markdown."""

INTRODUCTION = """\
Match Trade Prevention (MTP) requests and groups, orders, books and a firm's events.

## Getting a token

1. Sign in to the portal, and open [API tokens](/tokens/).
2. Make a token with the scopes that your program needs: `read`, with `trade` for orders and `file` for \
requests, settings and webhooks. It is shown once, and acts as you, for one firm.
3. Send it with each call, as `Authorization: Bearer TOKEN`. To try a route here, press **Authorize**.

The demo writes a token for each of its users to `demo.json`, in its data folder.

## Finding a route

A firm's program needs only the sections marked **Firms** and **No token**. Those marked **Staff** come \
last, and refuse a firm's token. Staff can also read the firms' routes, and there see every firm.

## On every route

- Send bodies as `application/json`. Prices are decimal strings, and days are Chicago's.
- To read a whole list, follow `next` until it is null. The event feed has a `cursor` instead.
- The first refusal that applies is given: 401 with no token, 404 for another firm's object, 403 for the \
wrong role or scope, 400 for bad input, 409 if the state forbids it.
- A route's last slash is optional. A query parameter that it does not use is named in the \
`X-Ignored-Parameters` response header.
"""

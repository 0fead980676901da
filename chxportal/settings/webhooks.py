"""Where webhooks may be sent, and how long a receiver has to answer."""

from ipaddress import ip_network

from chxportal.settings.environment import DEMO, env

try:
    WEBHOOK_NETWORKS = [
        ip_network(each) for each in env.str("CHX_WEBHOOK_NETWORKS", "").replace(",", " ").split()
    ]
except ValueError as error:
    raise ValueError(f"CHX_WEBHOOK_NETWORKS must list networks such as 10.20.0.0/16: {error}") from None
WEBHOOK_ALLOW_HTTP = env.bool("CHX_WEBHOOK_ALLOW_HTTP", False)
# As with mail, nothing leaves a demo's machine unless its owner says so.
WEBHOOK_LOCAL_ONLY = env.bool("CHX_WEBHOOK_LOCAL_ONLY", DEMO)
WEBHOOK_TIMEOUT_SECONDS = env.int("CHX_WEBHOOK_TIMEOUT_SECONDS", 15)
if not 5 <= WEBHOOK_TIMEOUT_SECONDS <= 60:
    raise ValueError("CHX_WEBHOOK_TIMEOUT_SECONDS must be from 5 to 60.")

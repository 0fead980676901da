from mtp.display.signing_panels import ADVISERS
from surveillance import impact

ADVISERS.append(impact.fragment)

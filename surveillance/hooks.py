from mtp.advice import ADVISERS
from surveillance import impact

ADVISERS.append(impact.fragment)

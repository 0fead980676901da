"""The ASGI application that each web process serves."""

import os
import sys
import warnings

import django

from chxportal.edge.body_limit import BodyLimit
from chxportal.edge.handler import Handler

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chxportal.settings")
# Each page has a thread of its own, so without a pool each would connect afresh.
os.environ.setdefault("CHX_DATABASE_POOL", "true")
# WhiteNoise's small static files are read in one piece, which is harmless.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

# An order gives up the interpreter at each query, and by default waits 5 ms to get it back from heavy work.
sys.setswitchinterval(0.0005)

django.setup(set_prefix=False)
application = BodyLimit(Handler())

"""The portal's settings, with the benchmark's addresses."""

from chxportal.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.site.urls"

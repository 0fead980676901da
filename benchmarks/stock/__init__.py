"""The baseline for callers' rates: a stock Django REST Framework project, with none of the portal's code."""

"""What `/api/docs/` adds to the routes' own schema: sections by who may call, summaries and examples.

A new route needs a line in `sections`, and an example in `bodies` and `answers` unless its view gives them.
"""

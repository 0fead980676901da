"""The rulebook's plain values: its enums, prices, times of day and revisions."""

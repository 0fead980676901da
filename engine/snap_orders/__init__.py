"""What an order meets in a SNAP auction: eligibility, entry (stages 1 and 2) and the SNAP book."""

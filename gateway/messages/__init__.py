"""FIX business messages, to and from the venue's own terms."""

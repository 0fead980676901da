"""All that the engine remembers: the venue, its securities, their books and the MTP groups."""

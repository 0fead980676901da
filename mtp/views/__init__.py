"""The pages of MTP requests and groups."""

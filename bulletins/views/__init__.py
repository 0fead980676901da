"""The bulletins' pages: public ones, and staff's drafts."""

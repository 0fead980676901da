"""What every app builds on: the clock, calendar, audit trail, outbox, mail, lists, tables, PDFs, quotas."""

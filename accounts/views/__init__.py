"""The pages for users, firms' accounts and the exchange's records."""

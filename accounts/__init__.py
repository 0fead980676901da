"""Firms, permits and trading accounts; users, their roles and sign-ins; API tokens; notices to firms."""

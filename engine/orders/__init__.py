"""What firms send: new orders, cancels, replaces and crosses."""

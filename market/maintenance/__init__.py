"""What an operator runs on the journals from the command line."""

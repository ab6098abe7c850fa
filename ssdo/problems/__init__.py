"""What is wanted of a routing: how it is scored, and what link prices prove about the score."""

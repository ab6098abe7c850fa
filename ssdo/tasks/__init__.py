"""What every method is given, what it hands back, and its clock."""

"""Networks, demands and traces: what is given, with no solving and no parsing."""

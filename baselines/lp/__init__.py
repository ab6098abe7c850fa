"""The methods that call an LP solver."""

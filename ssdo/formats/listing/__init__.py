"""Nodes and links as a file or a graph lists them, and the rules that make a network of them."""

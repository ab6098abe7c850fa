"""The `ssdo` command."""

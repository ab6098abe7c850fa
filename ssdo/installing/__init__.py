"""From split ratios to whole weights that a switch can hold."""

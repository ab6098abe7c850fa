"""The compiled loops. They trust their input: the modules that call them have checked it."""

"""SSDO as Mao et al. describe it."""

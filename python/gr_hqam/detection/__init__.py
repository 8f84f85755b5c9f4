"""Decisions and log-likelihood ratios from equalised symbols, and counting their errors."""

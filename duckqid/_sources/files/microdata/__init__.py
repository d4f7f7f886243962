"""Stata, SPSS and SAS."""

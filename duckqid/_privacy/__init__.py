"""Risk, the riskiest sets, and what can be published. No figure here comes from a sample."""

"""The report as one HTML page. Every figure comes from an audit; here it is only worded and drawn."""

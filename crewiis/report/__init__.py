"""Reports for a manager: PDF, HTML and Excel, and the roster as CSV."""

"""What every page is built from: guards, tables, formatting and navigation."""

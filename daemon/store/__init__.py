"""The SQLite database: its tables and queries."""

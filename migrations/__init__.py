"""Alembic migrations, applied when the daemon starts. A released one is never edited."""

"""What is handed in: reports, plots, a journal's table, and exported runs."""

"""What people type and save. Units end here."""

"""What `--display` and `--panel` ask for."""

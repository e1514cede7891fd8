"""What stands beyond the walls for people to read: digits, and the panel of ports."""

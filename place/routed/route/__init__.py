"""Path search, congestion and rip-up."""

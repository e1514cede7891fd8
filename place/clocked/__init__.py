"""What a clocked layout needs beyond placement: its clocks, and their schedule."""

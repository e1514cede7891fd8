"""The verdict on a clocked pattern."""

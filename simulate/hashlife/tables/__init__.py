"""The tables that all threads share: the stores of squares, and the memo of their futures."""

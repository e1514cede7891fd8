"""Flip-flops and latches of every kind, lowered to the plain registers of a Circuit."""

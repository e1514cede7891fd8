"""The built-in components: where their ports are, what they compute, and with what delay.

Those facts are from the sources of Logisim, by Carl Burch, and of Logisim-evolution.
"""

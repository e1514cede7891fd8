"""Yosys's cells and processes, from RTLIL or JSON, lowered with a simulator's meaning."""

"""Readers and writers of Boolean logic."""

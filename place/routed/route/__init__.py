"""Global routing, and the detailed routing that moves instances together with their wires."""

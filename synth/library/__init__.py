"""What each gate costs, and mapping onto guns."""

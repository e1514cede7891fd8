"""The schedule that drives detailed routing until no conflict is left."""

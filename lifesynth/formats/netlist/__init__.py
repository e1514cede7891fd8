"""Netlists of guns and collisions, for other tools and for lifesynth itself."""

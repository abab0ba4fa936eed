"""The history of counts and times over commits, kept with airspeed velocity (asv)."""

"""`bench track` and `optbench.asv_suite`: the history of counts and times, with airspeed velocity (asv)."""

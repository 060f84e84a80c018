"""The search for turbines that must stand in rows.

The population search varies the bearing, the spacing and the offset of each set of lines. Half of
its random lines follow a side of the site. Grids are improved by many small changes, and each
change is scored with the turbines on their nearest grid points. The local search then moves
turbines along the lines, or between grid points. On lines, the ascent follows as usual. The polish
uses the tolerance.
"""

"""One local search for repairs and builds: simulated annealing on Kempe chains, with dynamic penalties.

It finds and improves timetables and proves nothing. The checker judges whatever it proposes.

`rules.py` states each rule in the primitives of `expressions.py`. A `SearchModel` holds those with the
lessons and rooms, `packing.py` flattens it, and a `LocalSearch` runs the compiled `kernel/` on that.
"""

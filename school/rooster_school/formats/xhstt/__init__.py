"""XHSTT, the exchange format of the high school timetabling benchmarks."""

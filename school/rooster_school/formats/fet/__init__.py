"""FET, the free timetabling program: versions 5, 6 and 7."""

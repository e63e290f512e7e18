"""Untis's DIF exports: GPU001.TXT and its companions. Fields are numbered from 1, as in Untis's help."""

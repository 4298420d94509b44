"""Timings of this library beside other tools. Run them with ./run_all.sh bench."""

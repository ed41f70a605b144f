"""Start, confine and talk to the process in which a student's code runs."""

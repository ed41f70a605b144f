"""One module for each LMS or grader, holding all that we know about it."""

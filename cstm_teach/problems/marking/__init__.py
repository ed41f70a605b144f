"""Judge and diagnose a student's answers to a generated problem."""

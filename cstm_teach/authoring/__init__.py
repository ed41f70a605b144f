"""From a solution notebook to a student's edition or a hand-out."""

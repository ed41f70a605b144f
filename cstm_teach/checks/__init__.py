"""What an exercise is, and how an answer is judged and diagnosed. It knows no lesson."""

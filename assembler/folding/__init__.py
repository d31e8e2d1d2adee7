"""What is asked and what is answered: problems, constraints, deadlines and results."""

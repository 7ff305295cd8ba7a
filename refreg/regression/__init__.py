"""What does not depend on the route to the answer: the data, the results and their statistics."""

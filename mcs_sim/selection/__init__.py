"""One selection problem, its scores, and the strategies that solve it."""

"""Learning how a building responds to its set points, and advising them. Only fitting needs scikit-learn."""

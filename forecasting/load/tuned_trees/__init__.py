"""The pipeline of Krishnadas and Kiprakis (2020): boosted trees, selected for each meter."""

"""OpenADR 3.0 and 3.1: JSON over HTTPS, by polling."""

"""The OpenADR client (VEN): events and prices in, answers and reports out."""

"""Calls to addresses that users have entered, and the secrets that go with them."""

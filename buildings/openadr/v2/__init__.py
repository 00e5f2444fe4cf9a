"""OpenADR 2.0b, in the pull model over HTTP.

`openleadr` writes, signs and verifies the messages. Its `OpenADRClient` is not used: that keeps its state in
memory, swallows errors, answers an event only once, and makes connections that the guard cannot limit.
"""

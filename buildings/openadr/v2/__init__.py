"""OpenADR 2.0b, in the pull model over HTTP.

`openleadr` writes, signs and verifies the messages. Its `OpenADRClient` is not used: that keeps its state in
memory, swallows errors, answers an event only once, and makes connections that the guard cannot limit.
"""

import warnings

# The signing libraries name that algorithm as they load, and nobody who reads our log can mend that.
warnings.filterwarnings("ignore", "DSA is deprecated", module="signxml|openleadr")

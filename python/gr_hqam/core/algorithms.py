"""The versions of the algorithms that stored error counts depend on.

Raise a version in the commit that makes the same seed give other counts. A resumed simulation then
starts its unfinished points again, and does not add new counts to those of the old algorithm.
"""

ALGORITHM_VERSIONS = {
    "channel": 1,  # The random bits, the noise and the fading.
    "detection": 2,  # Mapping, combining, detectors and demappers.
    "importance": 1,  # The biased distribution of importance sampling.
    "convolutional": 2,  # The encoder and the decoders of convolutional codes.
    "turbo": 2,  # The turbo encoder, its interleaver and its decoder.
    "ofdm": 1,  # The iterative receivers of coded OFDM.
    "relay": 1,  # The relay network's plan and signals.
}


def versions_of(*algorithms: str) -> dict[str, int]:
    """Returns the versions of these algorithms, and of those that every simulation uses."""
    return {name: ALGORITHM_VERSIONS[name] for name in ("channel", "detection", *algorithms)}


def code_algorithm(code_name: str) -> str:
    """Returns the entry of ALGORITHM_VERSIONS that covers a code such as "turbo@1/3"."""
    return "turbo" if "turbo" in code_name.lower() else "convolutional"

"""What to reinforce so that it fails in no scenario, and in which order to repair what has failed.

Both open what would be closed, which is network design, the opposite of deletion. A *score* is the value,
negated for `wiener` and `path`, so that the network's owner wants it high.
"""

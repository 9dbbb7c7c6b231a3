"""Seeded damage to a file's text. DCNDP_FUZZ_ROUNDS sets how many copies of each sample are tried."""

import os
import re

ROUNDS = int(os.environ.get("DCNDP_FUZZ_ROUNDS", 250))
PIECES = [*"\n\n\t ,;:\"'#%*[]{}<>()-.01²٣é\0", *[""] * 3]
PIECES += ["-1", "1e999", "nan", "9" * 12, "9" * 5000, "null", "[]", '""']


def damaged(text, chance):
    tokens = re.findall(r"\w+|\W", text) if chance.random() < 0.8 else text.splitlines(keepends=True)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(tokens) + 1)
        tokens[at : at + chance.choice([0, 1, 1, 1, 3, 99])] = [
            chance.choice(chance.choice([PIECES, tokens or PIECES]))
        ]
    return "".join(tokens)

"""Choosing settings by how well they have done of late (probability matching)."""

from collections.abc import Sequence

import numpy as np

_MEMORY, _OPTIMISM, _EXPLORATION = 0.98, 0.2, 0.2


class Bandit:
    """Each setting has its options, and is drawn apart from the others."""

    def __init__(self, *settings: Sequence[float]) -> None:
        self.settings = settings
        self._rewards = [np.zeros(len(options)) for options in settings]
        self._trials = [np.zeros(len(options)) for options in settings]

    def draw(self, random: np.random.Generator) -> list[float]:
        """An option of each setting."""
        choices = []
        for options, rewards, trials in zip(self.settings, self._rewards, self._trials, strict=True):
            merits = ((rewards + _OPTIMISM) / (trials + 1)) ** 2
            chances = _EXPLORATION / len(options) + (1 - _EXPLORATION) * merits / merits.sum()
            choices.append(options[random.choice(len(options), p=chances)])
        return choices

    def reward(self, choices: list[float], amount: float) -> None:
        for at, choice in enumerate(choices):
            drawn = np.equal(self.settings[at], choice)
            self._rewards[at] = _MEMORY * self._rewards[at] + amount * drawn
            self._trials[at] = _MEMORY * self._trials[at] + drawn

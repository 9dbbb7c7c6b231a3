"""What to protect, so that the worst deletion does the least damage (Lozano and Smith 2017).

An *attack* is a deletion within the budget. Its *score* is the value that it leaves, negated for `wiener`
and `path`: the attacker wants it low and the defender high. A defence can beat a score only if it *hits*
every attack that scores no more, by protecting one of the attack's elements.
"""

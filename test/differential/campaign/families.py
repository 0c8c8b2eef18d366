"""The families of programs that the campaign draws from."""

import collections

from compose import Composer
from dependencies import RingGenerator, generate_ring
from generate import FEATURES, generate
from standard import StandardComposer

# `make` takes a seed and a list of features that the program must have.
Family = collections.namedtuple("Family", "make features")


def seed_range(text):
    first, _, end = text.partition("..")
    return range(int(first), int(end) if end else int(first) + 1)


def composed_by(composer):
    return Family(lambda seed, features: composer(seed, features).program(),
                  composer.FEATURES)


FAMILIES = {"accesses": Family(generate, FEATURES),
            "dependencies": Family(generate_ring, RingGenerator.FEATURES),
            "posix": composed_by(Composer), "c++": composed_by(StandardComposer)}

"""The families of programs that the campaign draws from."""

import collections

from compose import Composer
from generate import FEATURES, generate
from standard import StandardComposer

# `make` takes a seed and a list of features that the program must have.
Family = collections.namedtuple("Family", "make features")


def composed_by(composer):
    return Family(lambda seed, features: composer(seed, features).program(),
                  composer.FEATURES)


FAMILIES = {"accesses": Family(generate, FEATURES), "posix": composed_by(Composer),
            "c++": composed_by(StandardComposer)}

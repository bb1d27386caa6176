"""What ``astrog-a``, ``astrog-b`` and ``astrog-c`` compute, also for use from Python::

from regrav.formats.astrog.decks import DeckA
from regrav.tools.astrog.rerun import listing_of

listing_of(DeckA.read("a1.dat")).to_bytes()
"""

"""The decks and listings of programs A, B and C of Meneses (1981)."""

"""Checks for the book's exercises, and its quizzes."""

from stresskit.teaching._checks import check
from stresskit.teaching._quiz import quiz

__all__ = ["check", "quiz"]

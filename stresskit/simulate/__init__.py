"""Seeded simulations that return their ground truth.

They show how a method works and let tests recover known values. They are never evidence that a
method works on people.
"""

from stresskit.simulate._body import Body, Traits
from stresskit.simulate._lab import lab_study
from stresskit.simulate._truth import Simulation, Truth

__all__ = ["Body", "Simulation", "Traits", "Truth", "lab_study"]

"""Simulated data. A generator is `function(rng, *, settings) -> Dataset`, named in `__all__`.

Generators put rows, and informative features, in random places, so that no method can profit from
their order.
"""

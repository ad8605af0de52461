"""From raw values to those that are clustered: kinds, transforms, quality, adjustment, reduction."""

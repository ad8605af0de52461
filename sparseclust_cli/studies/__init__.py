"""The first job: compare methods by simulation. `api.py` has the entry points."""

"""The usual ways to cluster mixed types: recode every column to one type, or to one distance."""

# Estimators that earlier releases pickled are looked up here, since they shared one module.
from sparseclust_cli.methods.mixed_type_baselines.gower_medoids import GowerMedoids
from sparseclust_cli.methods.mixed_type_baselines.one_hot_auto import OneHotAuto
from sparseclust_cli.methods.mixed_type_baselines.tertile_sas import TertileSAS

__all__ = ["GowerMedoids", "OneHotAuto", "TertileSAS"]

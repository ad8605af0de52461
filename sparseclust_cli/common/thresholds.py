"""The thresholds for "categorical" and for "narrow", side by side.

They differ because each answers another question, and merging any two would change results. Two
more stand where they are used: `_FEW_LEVELS` in `io/text/categories.py` says which text columns are
features, and `MANY_FEATURES` in `numerics/spectrum.py` which tables have a bulk of noise.
"""

# How many distinct values a categorical column may have.

#: Whether a table is a clinical one: graded signs and questionnaire items have up to seven values.
MOST_GRADES = 7
#: Whether an annotation of whole numbers is tested and coloured as groups, and not as a quantity.
MOST_ANNOTATION_CODES = 8
#: Whether a numeric feature is modelled as a category: a rating scale seldom has more points.
MOST_FEATURE_CODES = 10
#: Whether a text annotation is set beside the clusters: with more, as for names, it is no grouping.
MOST_ANNOTATION_LEVELS = 30

# How many features a table must have not to be narrow.

#: With fewer columns, whole numbers are not taken for the counts of one assay.
FEWEST_COUNT_FEATURES = 20
#: Up to so many features the classifier keeps all directions, and follows clusters of any shape.
MOST_UNPROJECTED_FEATURES = 20
#: With fewer columns, a table is more likely a set of unlike measurements than one assay. Their
#: units may differ, so they are standardised, and none lends another its variance.
FEWEST_ASSAY_FEATURES = 50
#: Case report forms seldom have more variables, and assays seldom have fewer.
MOST_CLINICAL_FEATURES = 100

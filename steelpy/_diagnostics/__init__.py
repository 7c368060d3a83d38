"""Diagnostics: checks of whether a verdict can be trusted. A report words them as caveats.

cross_check
    Would the permutation distribution reverse an asymptotic verdict?
reused_permutations
    A quick way to that answer, which the endpoints of a study share.
pooled_ties
    Did ties in other groups cause a rejection, or hide an effect?
sparse_pairs
    Would two very sparse groups differ significantly on their own?
cluster_sizes
    Could clusters whose size depends on the group have caused a rejection?
batch
    The same checks for many data sets at once.
"""

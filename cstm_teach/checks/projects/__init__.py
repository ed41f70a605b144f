"""Judge a whole model, written with no stubs, by the totals that it gives.

design    what a project states: inputs, sound readings, known slips and experiments
cohort    the arithmetic, readings and slips that cohort models share
totals    find each strategy's cost and QALYs in what `strategies(p)` returned
runs      those totals for each set of inputs, per person and under the brief's names
accounts  search for the reading, and any slips, that give the student's totals
findings  go through the experiments, and charge each disagreement to one stage
stages    the exercises, and what they say
draws     an exercise on the distributions of a probabilistic analysis
"""

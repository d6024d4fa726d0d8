# Published results, for comparison only: nothing here is computed by lcrun or enters a solve.
# The numbers are those of the paper's tables in sections 5 and 6, with the digits printed there;
# `diverged` stands for its dashes, and `text` for a number from its running text.
#
# values: problem -> table -> method -> quantity. A method is its constraint, weight and step, then
# `single-grid` without nested iteration, and the linear solver in the timing table.
# Costs are in work units and times in seconds, on the authors' machine.
#
# The tables of formulations do not say which step gave the energy, error and deviations. They are
# filed under the trust region, which converged in every row.
# The cost of twist, penalty 1e5 damped, is printed as 1.447 in one table and 1.474 in another.
citation: >-
  J. H. Adler, D. B. Emerson, S. P. MacLachlan and T. A. Manteuffel,
  Constrained Optimization for Liquid Crystal Equilibria: Extended Results, sections 5 and 6
values:
  twist:
    formulations:
      lagrange damped: {cost: 1.350}
      lagrange trust-region: {energy: 0.370110, error: 2.076e-11, min_dev: -1.43e-14, max_dev: 7.00e-15, cost: 1.340}
      penalty 1e1 damped: {cost: 1.371}
      penalty 1e1 trust-region: {energy: 0.358832, error: 1.589e-02, min_dev: -3.96e-02, max_dev: -3.59e-05, cost: 1.354}
      penalty 1e2 damped: {cost: 1.376}
      penalty 1e2 trust-region: {energy: 0.368481, error: 1.993e-03, min_dev: -4.32e-03, max_dev: -1.16e-05, cost: 1.355}
      penalty 1e3 damped: {cost: 1.440}
      penalty 1e3 trust-region: {energy: 0.369931, error: 2.107e-04, min_dev: -4.32e-04, max_dev: -3.68e-06, cost: 1.418}
      penalty 1e4 damped: {cost: 1.448}
      penalty 1e4 trust-region: {energy: 0.370092, error: 2.143e-05, min_dev: -4.32e-05, max_dev: -1.14e-06, cost: 1.420}
      penalty 1e5 damped: {cost: 1.447}
      penalty 1e5 trust-region: {energy: 0.370108, error: 2.154e-06, min_dev: -4.32e-06, max_dev: -3.32e-07, cost: 1.426}
      penalty 1e6 damped: {cost: diverged}
      penalty 1e6 trust-region: {energy: 0.370110, error: 2.157e-07, min_dev: -4.32e-07, max_dev: -7.27e-08, cost: 1.436}
      penalty 1e7 damped: {cost: diverged}
      penalty 1e7 trust-region: {energy: 0.370110, error: 2.158e-08, min_dev: -5.05e-08, max_dev: -9.98e-09, cost: 1.465}
      penalty 1e8 damped: {cost: diverged}
      penalty 1e8 trust-region: {energy: 0.370110, error: 2.158e-09, min_dev: -5.18e-09, max_dev: -1.06e-09, cost: 1.516}
      penalty 1e9 damped: {cost: diverged}
      penalty 1e9 trust-region: {energy: 0.370110, error: 2.168e-10, min_dev: -5.19e-10, max_dev: -1.06e-10, cost: 1.639}
    renormalized-steps:
      penalty-renormalized 1e1 damped: {error: 1.457e-02, cost: 1.338}
      penalty-renormalized 1e1 trust-region: {error: 1.457e-02, cost: 1.334}
      penalty-renormalized 1e1 trust-region-2d: {error: 1.457e-02, cost: 1.334}
      penalty-renormalized 1e2 damped: {error: 8.932e-05, cost: 1.338}
      penalty-renormalized 1e2 trust-region: {error: 8.931e-05, cost: 1.334}
      penalty-renormalized 1e2 trust-region-2d: {error: 8.931e-05, cost: 1.334}
      penalty-renormalized 1e3 damped: {error: 3.358e-06, cost: 1.339}
      penalty-renormalized 1e3 trust-region: {error: 3.357e-06, cost: 1.334}
      penalty-renormalized 1e3 trust-region-2d: {error: 3.357e-06, cost: 1.335}
      penalty-renormalized 1e4 damped: {error: 1.523e-07, cost: 1.340}
      penalty-renormalized 1e4 trust-region: {error: 1.116e-07, cost: 1.336}
      penalty-renormalized 1e4 trust-region-2d: {error: 1.116e-07, cost: 1.336}
      penalty-renormalized 1e5 damped: {error: 6.260e-08, cost: 8.113}
      penalty-renormalized 1e5 trust-region: {error: 3.595e-09, cost: 1.364}
      penalty-renormalized 1e5 trust-region-2d: {error: 3.592e-09, cost: 1.340}
      penalty-renormalized 1e6 damped: {error: 6.356e-06, cost: 81.120}
      penalty-renormalized 1e6 trust-region: {error: 1.688e-02, cost: 73.052}
      penalty-renormalized 1e6 trust-region-2d: {error: 1.098e-07, cost: 2.731}
    renormalized:
      penalty-renormalized 1e1 trust-region-2d: {energy: 0.370168, error: 1.457e-02, min_dev: -4.58e-11, max_dev: 4.58e-11, cost: 1.334}
      penalty-renormalized 1e2 trust-region-2d: {energy: 0.370111, error: 8.931e-05, min_dev: -1.68e-11, max_dev: 1.68e-11, cost: 1.334}
      penalty-renormalized 1e3 trust-region-2d: {energy: 0.370110, error: 3.357e-06, min_dev: -5.18e-12, max_dev: 5.16e-12, cost: 1.335}
      penalty-renormalized 1e4 trust-region-2d: {energy: 0.370110, error: 1.116e-07, min_dev: -1.45e-12, max_dev: 1.43e-12, cost: 1.336}
      penalty-renormalized 1e5 trust-region-2d: {energy: 0.370110, error: 3.592e-09, min_dev: -3.16e-13, max_dev: 2.98e-13, cost: 1.340}
      penalty-renormalized 1e6 trust-region-2d: {energy: 0.370110, error: 1.098e-07, min_dev: -4.04e-14, max_dev: 2.20e-14, cost: 2.731}
    nested-iteration:
      lagrange damped single-grid: {cost: 61, seconds: 17975}
      lagrange damped: {cost: 1.350, seconds: 550}
      lagrange trust-region single-grid: {cost: 10, seconds: 3071}
      lagrange trust-region: {cost: 1.340, seconds: 548}
      penalty-renormalized 1e5 damped single-grid: {cost: 38, seconds: 11838}
      penalty-renormalized 1e5 damped: {cost: 8.113, seconds: 2272}
      penalty-renormalized 1e5 trust-region single-grid: {cost: 29, seconds: 9172}
      penalty-renormalized 1e5 trust-region-2d single-grid: {cost: 32, seconds: 10147}
      penalty-renormalized 1e5 trust-region: {cost: 1.364, seconds: 585}
      penalty-renormalized 1e5 trust-region-2d: {cost: 1.340, seconds: 584}
      penalty 1e5 damped single-grid: {cost: 142, seconds: 41013}
      penalty 1e5 damped: {cost: 1.474, seconds: 593}
      penalty 1e5 trust-region single-grid: {cost: 63, seconds: 18425}
      penalty 1e5 trust-region-2d single-grid: {cost: 64, seconds: 19287}
      penalty 1e5 trust-region: {cost: 1.426, seconds: 569}
      penalty 1e5 trust-region-2d: {cost: 1.424, seconds: 574}
      penalty 1e9 damped single-grid: {cost: diverged, seconds: diverged}
      penalty 1e9 damped: {cost: diverged, seconds: diverged}
      penalty 1e9 trust-region single-grid: {cost: 1016, seconds: 294349}
      penalty 1e9 trust-region-2d single-grid: {cost: 1736, seconds: 511874}
      penalty 1e9 trust-region: {cost: 1.639, seconds: 641}
      penalty 1e9 trust-region-2d: {cost: 1.958, seconds: 764}
  tilt-twist:
    formulations:
      lagrange damped: {cost: 1.463}
      lagrange trust-region: {energy: 3.59294, error: 4.717e-07, min_dev: -7.89e-10, max_dev: 7.88e-10, cost: 1.447}
      penalty 1e1 damped: {cost: 1.458}
      penalty 1e1 trust-region: {energy: 2.15620, error: 4.403e-01, min_dev: -4.78e-01, max_dev: -2.62e-04, cost: 1.333}
      penalty 1e2 damped: {cost: 1.732}
      penalty 1e2 trust-region: {energy: 3.38037, error: 4.597e-02, min_dev: -5.01e-02, max_dev: -1.17e-04, cost: 1.665}
      penalty 1e3 damped: {cost: 1.732}
      penalty 1e3 trust-region: {energy: 3.56953, error: 4.565e-03, min_dev: -4.97e-03, max_dev: -3.88e-05, cost: 1.665}
      penalty 1e4 damped: {cost: 2.735}
      penalty 1e4 trust-region: {energy: 3.59052, error: 4.606e-04, min_dev: -5.00e-04, max_dev: -1.21e-05, cost: 2.665}
      penalty 1e5 damped: {cost: 2.743}
      penalty 1e5 trust-region: {energy: 3.59269, error: 4.590e-05, min_dev: -5.00e-05, max_dev: -3.56e-06, cost: 2.667}
      penalty 1e6 damped: {cost: 2.782}
      penalty 1e6 trust-region: {energy: 3.59291, error: 4.253e-06, min_dev: -5.01e-06, max_dev: -8.05e-07, cost: 2.678}
      penalty 1e7 damped: {cost: 2.809}
      penalty 1e7 trust-region: {energy: 3.59293, error: 2.735e-07, min_dev: -5.83e-07, max_dev: -1.14e-07, cost: 2.723}
      penalty 1e8 damped: {cost: 2.885}
      penalty 1e8 trust-region: {energy: 3.59294, error: 4.340e-07, min_dev: -6.00e-08, max_dev: -1.22e-08, cost: 2.747}
      penalty 1e9 damped: {cost: 3.218}
      penalty 1e9 trust-region: {energy: 3.59294, error: 4.676e-07, min_dev: -6.01e-09, max_dev: -1.24e-09, cost: 2.879}
    renormalized-steps:
      penalty-renormalized 1e1 damped: {error: 4.354e-01, cost: 1.384}
      penalty-renormalized 1e1 trust-region: {error: 4.319e-01, cost: 1.337}
      penalty-renormalized 1e1 trust-region-2d: {error: 4.424e-01, cost: 1.377}
      penalty-renormalized 1e2 damped: {error: 3.691e-02, cost: 1.335}
      penalty-renormalized 1e2 trust-region: {error: 3.635e-02, cost: 1.333}
      penalty-renormalized 1e2 trust-region-2d: {error: 3.578e-02, cost: 1.333}
      penalty-renormalized 1e3 damped: {error: 4.708e-03, cost: 1.335}
      penalty-renormalized 1e3 trust-region: {error: 4.533e-03, cost: 1.332}
      penalty-renormalized 1e3 trust-region-2d: {error: 4.493e-03, cost: 1.332}
      penalty-renormalized 1e4 damped: {error: 1.085e-03, cost: 1.335}
      penalty-renormalized 1e4 trust-region: {error: 8.662e-04, cost: 1.332}
      penalty-renormalized 1e4 trust-region-2d: {error: 8.536e-04, cost: 1.333}
      penalty-renormalized 1e5 damped: {error: 1.650e-03, cost: 1.336}
      penalty-renormalized 1e5 trust-region: {error: 9.487e-04, cost: 1.333}
      penalty-renormalized 1e5 trust-region-2d: {error: 7.012e-04, cost: 1.333}
      penalty-renormalized 1e6 damped: {error: 9.414e-01, cost: 87.362}
      penalty-renormalized 1e6 trust-region: {error: 5.375e-04, cost: 1.341}
      penalty-renormalized 1e6 trust-region-2d: {error: 7.344e-04, cost: 1.341}
    renormalized:
      penalty-renormalized 1e1 trust-region-2d: {energy: 3.92827, error: 4.424e-01, min_dev: -4.62e-09, max_dev: 4.62e-09, cost: 1.377}
      penalty-renormalized 1e2 trust-region-2d: {energy: 3.59611, error: 3.578e-02, min_dev: -1.15e-09, max_dev: 1.14e-09, cost: 1.333}
      penalty-renormalized 1e3 trust-region-2d: {energy: 3.59298, error: 4.493e-03, min_dev: -7.77e-10, max_dev: 7.76e-10, cost: 1.332}
      penalty-renormalized 1e4 trust-region-2d: {energy: 3.59294, error: 8.536e-04, min_dev: -7.87e-10, max_dev: 7.85e-10, cost: 1.333}
      penalty-renormalized 1e5 trust-region-2d: {energy: 3.59294, error: 7.012e-04, min_dev: -7.91e-10, max_dev: 7.90e-10, cost: 1.333}
      penalty-renormalized 1e6 trust-region-2d: {energy: 3.59294, error: 7.344e-04, min_dev: -7.87e-10, max_dev: 7.86e-10, cost: 1.341}
    nested-iteration:
      lagrange damped single-grid: {cost: 33, seconds: 9853}
      lagrange damped: {cost: 1.463, seconds: 584}
      lagrange trust-region single-grid: {cost: 9, seconds: 2812}
      lagrange trust-region: {cost: 1.447, seconds: 579}
      penalty-renormalized 1e5 damped single-grid: {cost: 16, seconds: 5119}
      penalty-renormalized 1e5 damped: {cost: 1.336, seconds: 586}
      penalty-renormalized 1e5 trust-region single-grid: {cost: 18, seconds: 5658}
      penalty-renormalized 1e5 trust-region-2d single-grid: {cost: 18, seconds: 5817}
      penalty-renormalized 1e5 trust-region: {cost: 1.333, seconds: 575}
      penalty-renormalized 1e5 trust-region-2d: {cost: 1.333, seconds: 591}
      penalty 1e5 damped single-grid: {cost: 39, seconds: 11606}
      penalty 1e5 damped: {cost: 2.743, seconds: 939}
      penalty 1e5 trust-region single-grid: {cost: 22, seconds: 6598}
      penalty 1e5 trust-region-2d single-grid: {cost: 22, seconds: 6680}
      penalty 1e5 trust-region: {cost: 2.667, seconds: 920}
      penalty 1e5 trust-region-2d: {cost: 2.667, seconds: 949}
  nano:
    formulations:
      lagrange damped: {cost: 2.864}
      lagrange trust-region: {energy: 3.89001, min_dev: -6.92e-05, max_dev: 5.89e-05, cost: 2.779}
      penalty 1e1 damped: {cost: 2.864}
      penalty 1e1 trust-region: {energy: 3.83657, min_dev: -8.84e-02, max_dev: 1.96e-03, cost: 2.748}
      penalty 1e2 damped: {cost: 2.864}
      penalty 1e2 trust-region: {energy: 3.86896, min_dev: -4.01e-02, max_dev: 4.40e-03, cost: 2.749}
      penalty 1e3 damped: {cost: 2.868}
      penalty 1e3 trust-region: {energy: 3.88331, min_dev: -1.80e-02, max_dev: 7.32e-03, cost: 2.749}
      penalty 1e4 damped: {cost: 2.886}
      penalty 1e4 trust-region: {energy: 3.88819, min_dev: -6.58e-03, max_dev: 5.81e-03, cost: 2.757}
      penalty 1e5 damped: {cost: diverged}
      penalty 1e5 trust-region: {energy: 3.88965, min_dev: -1.60e-03, max_dev: 2.01e-03, cost: 2.805}
      penalty 1e6 damped: {cost: diverged}
      penalty 1e6 trust-region: {energy: 3.88996, min_dev: -2.90e-04, max_dev: 4.55e-04, cost: 3.736}
      penalty 1e7 damped: {cost: diverged}
      penalty 1e7 trust-region: {energy: 3.89001, min_dev: -7.92e-05, max_dev: 1.01e-04, cost: 4.797}
      penalty 1e8 damped: {cost: diverged}
      penalty 1e8 trust-region: {energy: 3.89001, min_dev: -6.76e-05, max_dev: 5.83e-05, cost: 22.328}
    renormalized-steps:
      penalty-renormalized 1e1 damped: {energy: 3.89319, cost: 1.680}
      penalty-renormalized 1e1 trust-region: {energy: 3.89351, cost: 1.518}
      penalty-renormalized 1e1 trust-region-2d: {energy: 3.89308, cost: 1.686}
      penalty-renormalized 1e2 damped: {energy: 3.89049, cost: 1.681}
      penalty-renormalized 1e2 trust-region: {energy: 3.89051, cost: 1.666}
      penalty-renormalized 1e2 trust-region-2d: {energy: 3.89049, cost: 1.666}
      penalty-renormalized 1e3 damped: {energy: 3.89006, cost: 1.682}
      penalty-renormalized 1e3 trust-region: {energy: 3.89006, cost: 1.666}
      penalty-renormalized 1e3 trust-region-2d: {energy: 3.89006, cost: 1.666}
      penalty-renormalized 1e4 damped: {energy: 3.89002, cost: 1.683}
      penalty-renormalized 1e4 trust-region: {energy: 3.89002, cost: 1.669}
      penalty-renormalized 1e4 trust-region-2d: {energy: 3.89002, cost: 1.669}
      penalty-renormalized 1e5 damped: {energy: diverged, cost: diverged}
      penalty-renormalized 1e5 trust-region: {energy: 3.89001, cost: 2.133}
      penalty-renormalized 1e5 trust-region-2d: {energy: 3.89001, cost: 2.433}
      penalty-renormalized 1e6 damped: {energy: diverged, cost: diverged}
      penalty-renormalized 1e6 trust-region: {energy: diverged, cost: diverged}
      penalty-renormalized 1e6 trust-region-2d: {energy: 3.89001, cost: 5.418}
    renormalized:
      penalty-renormalized 1e1 trust-region-2d: {energy: 3.89308, min_dev: -7.06e-05, max_dev: 6.02e-05, cost: 1.686}
      penalty-renormalized 1e2 trust-region-2d: {energy: 3.89049, min_dev: -7.07e-05, max_dev: 6.02e-05, cost: 1.666}
      penalty-renormalized 1e3 trust-region-2d: {energy: 3.89006, min_dev: -7.09e-05, max_dev: 6.01e-05, cost: 1.666}
      penalty-renormalized 1e4 trust-region-2d: {energy: 3.89002, min_dev: -7.09e-05, max_dev: 6.01e-05, cost: 1.669}
      penalty-renormalized 1e5 trust-region-2d: {energy: 3.89001, min_dev: -7.08e-05, max_dev: 6.00e-05, cost: 2.433}
      penalty-renormalized 1e6 trust-region-2d: {energy: 3.89001, min_dev: -7.07e-05, max_dev: 5.98e-05, cost: 5.418}
    nested-iteration:
      lagrange damped single-grid: {cost: 63, seconds: 18861}
      lagrange damped: {cost: 2.864, seconds: 983}
      lagrange trust-region single-grid: {cost: 10, seconds: 3113}
      lagrange trust-region: {cost: 2.779, seconds: 960}
      penalty-renormalized 1e5 damped single-grid: {cost: 35, seconds: 10918}
      penalty-renormalized 1e5 damped: {cost: diverged, seconds: diverged}
      penalty-renormalized 1e5 trust-region single-grid: {cost: 32, seconds: 9893}
      penalty-renormalized 1e5 trust-region-2d single-grid: {cost: 34, seconds: 10976}
      penalty-renormalized 1e5 trust-region: {cost: 2.133, seconds: 789}
      penalty-renormalized 1e5 trust-region-2d: {cost: 2.433, seconds: 901}
      penalty 1e5 damped single-grid: {cost: 169, seconds: 49654}
      penalty 1e5 damped: {cost: diverged, seconds: diverged}
      penalty 1e5 trust-region single-grid: {cost: 73, seconds: 21415}
      penalty 1e5 trust-region-2d single-grid: {cost: 75, seconds: 22366}
      penalty 1e5 trust-region: {cost: 2.805, seconds: 958}
      penalty 1e5 trust-region-2d: {cost: 3.530, seconds: 1202}
  flexo-nano:
    timing:
      lagrange damped umfpack: {assembly: 136.1, linear: 1053.2, other: 284.7, seconds: 1474.0}
      lagrange trust-region umfpack: {assembly: 131.3, linear: 1035.2, other: 283.2, seconds: 1449.7}
      lagrange damped multigrid-paper: {assembly: 136.8, conversion: 136.9, linear: 436.8, other: 305.8, seconds: 1016.3}
      lagrange trust-region multigrid-paper: {assembly: 131.8, conversion: 132.6, linear: 425.2, other: 302.6, seconds: 992.2}
    text:
      lagrange damped: {energy: 16.413}
      lagrange trust-region: {energy: 16.413}

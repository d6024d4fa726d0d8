# Why some of our numbers differ from the published ones. docs/paper.md has the evidence.
#
# A case names only what an experiment or an argument accounts for. `methods` are patterns, as for
# file names. Our number must be `within` that distance of the paper's, or at that `ratio` to it.
- text: >-
    The paper's costs are those of a residual that is tested before the last step and is half ours,
    so it takes a step more on most grids. Repeated in that way, the run comes within 3% of the paper.
  cases:
    - problems: [twist]
      methods: ["penalty 1e[1-5] damped", "penalty 1e[1-7] trust-region", penalty 1e5 trust-region-2d]
      quantities: [cost]
      ratio: [0.9, 1]
    - problems: [tilt-twist]
      methods: [lagrange damped, lagrange trust-region, "penalty 1e[1-9] damped",
                "penalty 1e[2-8] trust-region", penalty 1e5 trust-region-2d]
      quantities: [cost]
      ratio: [0.45, 1]
    - problems: [nano]
      methods: [lagrange damped, lagrange trust-region, "penalty 1e[1-4] damped",
                "penalty 1e[1-5] trust-region"]
      quantities: [cost]
      ratio: [0.45, 1]
- text: The paper's exact solution of tilt-twist is itself off by about 4.7e-7.
  cases:
    - problems: [tilt-twist]
      methods: ["lagrange *", "penalty *"]
      quantities: [error]
      within: 4.8e-7
- text: >-
    We solve each linear system to 1e-3, where the paper factorises it. Solved to 1e-8, these are
    matched, or differ by rounding alone.
  cases:
    - problems: [twist]
      methods: [lagrange trust-region]
      quantities: [min_dev, max_dev]
      within: 2.0e-14
    - problems: [tilt-twist]
      methods: [lagrange trust-region]
      quantities: [min_dev, max_dev]
      within: 2.0e-11
- text: >-
    A misprinted exponent. The four digits agree, and the paper's own energy rules out so large an
    error.
  cases:
    - problems: [twist]
      methods: ["penalty-renormalized 1e1 *"]
      quantities: [error]
      ratio: [0.0999, 0.1001]
- text: >-
    The paper gives no first guess. From another one than ours, the run comes within 3% of the paper.
  cases:
    - problems: [twist]
      methods: [penalty-renormalized 1e5 damped]
      quantities: [error]
      within: 1.0e-7
    - problems: [tilt-twist]
      methods: ["penalty-renormalized 1e[2-5] damped", penalty-renormalized 1e6 trust-region,
                penalty-renormalized 1e6 trust-region-2d]
      quantities: [cost]
      ratio: [1, 1.04]
- text: >-
    At this weight the renormalized steps wander. Another first guess, or rounding alone, takes the
    error from 1e-10 to above 1e-2, and the cost from 1.3 to above 20.
  cases:
    - problems: [twist]
      methods: [penalty-renormalized 1e6 damped, penalty-renormalized 1e6 trust-region-2d]
      quantities: [error, cost]

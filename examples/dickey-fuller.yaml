# The size (rho = 1) and power of Dickey-Fuller tests: mcgrid run examples/dickey-fuller.yaml
study: ./dickey-fuller.ts
title: Size and power of Dickey-Fuller tests at 5%
seed: 1979
replications: 20000
grid:
  T: [50, 100, 250]
  rho: [1, 0.95, 0.9, 0.8]
view:
  measures: [rejection]

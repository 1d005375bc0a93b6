# Capacities of the standard and modified tree algorithms with gated access
name: Molle and Shih (1992), section 2
arrivals: {type: poisson, rate: 0.25}
measures: [capacity]
run: {precision: 0.05, maxTime: 1}
cases:
  - {model: sta, claims: {capacity: "0.347"}}
  - {model: mta, claims: {capacity: "0.375"}}

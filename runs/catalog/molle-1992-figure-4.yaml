# Mean and standard deviation of the delay against the load, for both tree algorithms with gated access
name: Molle and Shih (1992), Figure 4
arrivals: {type: poisson, rate: 0.1}
measures: [delay, delay.sd]
run: {precision: 0.05, maxTime: 20}
sweep: {arrivals.rate: [0.1, 0.2, 0.25, 0.3]}
cases:
  - model: sta
  - model: mta

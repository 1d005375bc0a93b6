# The geometric decay of the distribution of collision resolution intervals under gated access
name: Molle and Shih (1992), Figure 1
arrivals: {type: poisson, rate: 0.3}
measures: ["criLength.pmf(5)", "criLength.pmf(9)", "criLength.pmf(13)", "criLength.pmf(17)"]
run: {precision: 0.05, maxTime: 20}
cases:
  - model: sta
  - model: mta

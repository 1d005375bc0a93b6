# Standard deviation of the delay in the standard tree algorithm with gated access, to eight digits
# The table prints the variances 32.0275493 and 147.293710 in its last rows. The claims are their square roots.
name: Molle and Shih (1992), Table 2
model: sta
measures: [delay.sd]
run: {precision: 0.05, maxTime: 1}
cases:
  - {arrivals: {type: poisson, rate: 0.25}, claims: {delay.sd: "5.6592888"}}
  - {arrivals: {type: poisson, rate: 0.3}, claims: {delay.sd: "12.136462"}}

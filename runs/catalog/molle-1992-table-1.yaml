# Mean delay of the standard tree algorithm with gated access, to nine digits
# Only the last row of each column is an answer: the others show a chain that is truncated too early.
name: Molle and Shih (1992), Table 1
model: sta
measures: [delay]
run: {precision: 0.05, maxTime: 1}
cases:
  - {arrivals: {type: poisson, rate: 0.25}, claims: {delay: "4.18393648"}}
  - {arrivals: {type: poisson, rate: 0.3}, claims: {delay: "8.24611247"}}

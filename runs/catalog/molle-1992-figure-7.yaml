# Standard deviation of the delay of the standard tree algorithm with gated and with windowed access
# The paper does not give its window; 8/3 is close to the one with the highest capacity.
model: sta
arrivals: {type: poisson, rate: 0.1}
measures: [delay.sd]
run: {precision: 0.05, maxTime: 20}
sweep: {arrivals.rate: [0.1, 0.2, 0.3]}
cases:
  - name: Molle and Shih (1992), Figure 7, gated
  - name: Molle and Shih (1992), Figure 7, windowed
    window: 8/3

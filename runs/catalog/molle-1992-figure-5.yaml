# Mean delay of the standard tree algorithm on both sides of 0.22, where it crosses Massey's approximate bound
name: Molle and Shih (1992), Figure 5
model: sta
arrivals: {type: poisson, rate: 0.22}
measures: [delay]
run: {precision: 0.05, maxTime: 20}
sweep: {arrivals.rate: [0.15, 0.2, 0.22, 0.25, 0.28]}

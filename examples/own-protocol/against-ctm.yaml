# Does stabilized ALOHA have a lower mean delay than the CTM stack algorithm? The first model is the reference.
arrivals: { type: poisson }
sweep:
  model: [ctm, ./stabilized-aloha.ts]
  arrivals.rate: [0.2, 0.25, 0.3]
measures: [delay]

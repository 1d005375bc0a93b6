# M/M/1: the waiting time and its tail
name: M/M/1
# Queue 1 of the tandem is the M/G/1 queue, and waiting1 its waiting time. Queue 2 gets almost no work.
model: gated-tandem
dataMean: 1e-9
arrivals: { type: poisson, rate: 0.7 }
service: { type: exponential, mean: 1 }
define: { lambda: arrivals.rate, mu: 1 / service.mean, rho: lambda / mu }
claims:
  waiting1: { formula: rho / (mu - lambda) }
  waiting1.sd: { formula: sqrt(rho * (2 - rho)) / (mu - lambda) }
  waiting1.tail(0..3): { formula: rho * exp(-(mu - lambda) * x) }
  waiting1.quantile(0.9): { formula: "max(0, ln(rho / (1 - x)) / (mu - lambda))" }
run: { precision: 0.02 }

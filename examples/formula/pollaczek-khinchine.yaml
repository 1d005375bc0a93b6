# Does the Pollaczek-Khinchine formula for the mean waiting time carry over to discrete time?
model: dmap-ph-1
service: { type: negative-binomial, phases: 2, mean: 5 }
sweep: { arrivals.rate: [0.04, 0.08, 0.12] }
define:
  lambda: arrivals.rate
  ES: service.mean
  ES2: ES^2 + ES * (ES / service.phases - 1) # the second moment of the service time
  rho: lambda * ES
cases:
  - name: Poisson batches, with the formula of continuous time
    arrivals: { type: poisson }
    claims: { waiting: { formula: lambda * ES2 / (2 * (1 - rho)) } }
  - name: Bernoulli arrivals, with the second factorial moment
    arrivals: { type: bernoulli }
    claims: { waiting: { formula: lambda * (ES2 - ES) / (2 * (1 - rho)) } }
run: { precision: 0.03 }

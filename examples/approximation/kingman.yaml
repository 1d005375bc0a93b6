# At which loads is Kingman's heavy-traffic approximation of the mean waiting time within 10%?
model: dmap-ph-1
arrivals: { type: erlang, phases: 2 }
service: { type: geometric, mean: 10 }
sweep: { arrivals.rate: { from: 0.04, to: 0.09, step: 0.01 } }
define:
  rho: arrivals.rate * service.mean
  ca2: 1 / arrivals.phases # the squared coefficients of variation of the gaps and of the service
  cs2: 1 - 1 / service.mean
claims:
  waiting: { formula: rho / (1 - rho) * (ca2 + cs2) / 2 * service.mean, within: 10% }
run: { precision: 0.05 }

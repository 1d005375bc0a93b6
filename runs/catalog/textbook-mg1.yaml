# M/G/1 with Erlang service: the Pollaczek-Khinchine formula
name: M/G/1
# Queue 1 of the tandem is the M/G/1 queue, and waiting1 its waiting time. Queue 2 gets almost no work.
model: gated-tandem
dataMean: 1e-9
arrivals: { type: poisson, rate: 0.7 }
service: { type: erlang, phases: 3, mean: 1 }
define:
  rho: arrivals.rate * service.mean
  # The squared coefficient of variation of the service. Change it with the service's type.
  scv: 1 / service.phases
claims:
  waiting1: { formula: rho * service.mean * (1 + scv) / (2 * (1 - rho)) }
  waiting1.tail(0): { formula: rho }
run: { precision: 0.02 }

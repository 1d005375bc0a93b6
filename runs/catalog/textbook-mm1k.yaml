# M/M/1/K: the loss and the number of customers present
name: M/M/1/K
model: qbd
time: continuous
maxLevel: 5 # K, the customer in service included
up: 0.9 # lambda
down: 1 # mu
local: -1.9 # -(lambda + mu)
boundary: { up: 0.9, down: 1, local: -0.9 } # lambda, mu and -lambda
define:
  rho: up[0][0] / down[0][0]
  K: maxLevel
  empty: 1 / (K + 1) if rho == 1 else (1 - rho) / (1 - rho^(K + 1))
claims:
  loss: { formula: empty * rho^K }
  level: { formula: K / 2 if rho == 1 else rho * (1 - (K + 1) * empty * rho^K) / (1 - rho) }
  level.pmf(0..1): { formula: empty * rho^x }
run: { precision: 0.02 }

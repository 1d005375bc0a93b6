# M/M/1: the number of customers present
name: M/M/1, customers present
model: qbd
time: continuous
up: 0.7 # lambda
down: 1 # mu
local: -1.7 # -(lambda + mu)
boundary: { up: 0.7, down: 1, local: -0.7 } # lambda, mu and -lambda
define: { rho: "up[0][0] / down[0][0]" }
claims:
  level: { formula: rho / (1 - rho) }
  level.sd: { formula: sqrt(rho) / (1 - rho) }
  level.pmf(0..3): { formula: (1 - rho) * rho^x }
run: { precision: 0.02 }

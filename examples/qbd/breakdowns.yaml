# An M/M/1 queue whose server breaks down, also while idle, and is repaired.
# The level is the number of customers. The server works in phase 0, and is broken in phase 1.
model: qbd
time: continuous
up: "[0.5 0; 0 0.5]" # arrivals, at rate 0.5
down: "[1 0; 0 0]" # services, at rate 1
local: "[-1.6 0.1; 0.4 -0.9]" # breakdowns at rate 0.1, and repairs at rate 0.4
boundary:
  up: "[0.5 0; 0 0.5]"
  down: "[1 0; 0 0]"
  local: "[-0.6 0.1; 0.4 -0.9]"
measures: [level, level.sd, phase, level@10]
define:
  lambda: up[0][0]
  mu: down[0][0]
  alpha: local[0][1]
  beta: local[1][0]
  broken: alpha / (alpha + beta)
claims:
  phase: { formula: broken }
  level: { formula: lambda * (1 + mu * broken / (alpha + beta)) / (mu * (1 - broken) - lambda) }
run: { precision: 0.05 }

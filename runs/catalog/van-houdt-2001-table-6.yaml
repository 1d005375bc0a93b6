# Van Houdt and Blondia (2001), Table 6: stability of CTM under two batches in a row
# The paper's d_s is `drift`. Its d_t, for unstable loads, depends on its truncation and is left out.
# The paper prints the load; `meanGap` is the round figure that gives it.
model: ctm
arrivals: { type: bulk }
measures: [drift]
run: { precision: 0.05, maxTime: 0.5 }
cases:
  - { name: 2+1 at 0.3488, arrivals: { batches: [2, 1], meanGap: 6.6 }, claims: { stable: true, drift: "0.0046" } }
  - { name: 2+1 at 0.349854, arrivals: { batches: [2, 1], meanGap: 6.575 }, claims: { stable: true, drift: "0.0005" } }
  - { name: 2+1 at 0.350050, arrivals: { batches: [2, 1], meanGap: 6.5702 }, claims: { stable: false } }
  - { name: 2+1 at 0.3504, arrivals: { batches: [2, 1], meanGap: 6.56 }, claims: { stable: false } }
  - { name: 3+1 at 0.3484, arrivals: { batches: [3, 1], meanGap: 9.48 }, claims: { stable: true, drift: "0.0017" } }
  - { name: 3+1 at 0.348735, arrivals: { batches: [3, 1], meanGap: 9.47 }, claims: { stable: true, drift: "0.0006" } }
  - { name: 3+1 at 0.349040, arrivals: { batches: [3, 1], meanGap: 9.46 }, claims: { stable: false } }
  - { name: 3+1 at 0.3509, arrivals: { batches: [3, 1], meanGap: 9.4 }, claims: { stable: false } }
  - { name: 2+2 at 0.3448, arrivals: { batches: [2, 2], meanGap: 9.6 }, claims: { stable: true, drift: "0.0090" } }
  - { name: 2+2 at 0.346620, arrivals: { batches: [2, 2], meanGap: 9.54 }, claims: { stable: true, drift: "0.0026" } }
  - { name: 2+2 at 0.347826, arrivals: { batches: [2, 2], meanGap: 9.5 }, claims: { stable: false } }
  - { name: 2+2 at 0.3484, arrivals: { batches: [2, 2], meanGap: 9.48 }, claims: { stable: false } }

# Van Houdt and Blondia (2001), Table 5: stability of CTM under single batches
# The paper's d_s is `drift`. Its d_t, for unstable loads, depends on its truncation and is left out.
# The paper prints the load; `meanGap` is the round figure that gives it.
model: ctm
arrivals: { type: bulk }
measures: [drift]
run: { precision: 0.05, maxTime: 0.5 }
cases:
  - name: 2 at 0.3448
    arrivals: { batches: [2], meanGap: 4.8 }
    claims: { stable: true, drift: { value: "0.0161", tolerance: 0.0001 } }
  - { name: 2 at 0.347826, arrivals: { batches: [2], meanGap: 4.75 }, claims: { stable: true, drift: "0.0026" } }
  - { name: 2 at 0.348432, arrivals: { batches: [2], meanGap: 4.74 }, claims: { stable: false } }
  - { name: 2 at 0.3509, arrivals: { batches: [2], meanGap: 4.7 }, claims: { stable: false } }
  - { name: 3 at 0.3428, arrivals: { batches: [3], meanGap: 7.75 }, claims: { stable: true, drift: "0.0259" } }
  - { name: 3 at 0.349040, arrivals: { batches: [3], meanGap: 7.595 }, claims: { stable: true, drift: "0.0024" } }
  - { name: 3 at 0.349854, arrivals: { batches: [3], meanGap: 7.575 }, claims: { stable: false } }
  - { name: 3 at 0.3529, arrivals: { batches: [3], meanGap: 7.5 }, claims: { stable: false } }
  - { name: 4 at 0.3478, arrivals: { batches: [4], meanGap: 10.5 }, claims: { stable: true, drift: "0.0033" } }
  - { name: 4 at 0.348432, arrivals: { batches: [4], meanGap: 10.48 }, claims: { stable: true, drift: "0.0012" } }
  - { name: 4 at 0.349040, arrivals: { batches: [4], meanGap: 10.46 }, claims: { stable: false } }
  - { name: 4 at 0.3509, arrivals: { batches: [4], meanGap: 10.4 }, claims: { stable: false } }

# Van Houdt and Blondia (2001), Table 4: stability of CTM under interrupted Poisson input, on 30 and off 210
# The paper's d_s is `drift`. Its d_t, for unstable loads, depends on its truncation and is left out.
model: ctm
arrivals: { type: ipp, meanOn: 30, meanOff: 210 }
measures: [drift]
run: { precision: 0.05, maxTime: 0.5 }
cases:
  - { name: load 0.34, arrivals: { rate: 2.72 }, claims: { stable: true, drift: "0.0202" } }
  - { name: load 0.345, arrivals: { rate: 2.76 }, claims: { stable: true, drift: "0.0056" } }
  - { name: load 0.346, arrivals: { rate: 2.768 }, claims: { stable: true, drift: "0.0027" } }
  - { name: load 0.3466, arrivals: { rate: 2.7728 }, claims: { stable: true, drift: "0.0009" } }
  - { name: load 0.348, arrivals: { rate: 2.784 }, claims: { stable: false } }
  - { name: load 0.35, arrivals: { rate: 2.8 }, claims: { stable: false } }
  - { name: load 0.36, arrivals: { rate: 2.88 }, claims: { stable: false } }

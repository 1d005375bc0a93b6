# Van Houdt and Blondia (2001), Table 3: stability of CTM under interrupted Poisson input, on 300 and off 300
# The paper's d_s is `drift`. Its d_t, for unstable loads, depends on its truncation and is left out.
model: ctm
arrivals: { type: ipp, meanOn: 300, meanOff: 300 }
measures: [drift]
run: { precision: 0.05, maxTime: 0.5 }
cases:
  - { name: load 0.325, arrivals: { rate: 0.65 }, claims: { stable: true, drift: "0.0673" } }
  - { name: load 0.34, arrivals: { rate: 0.68 }, claims: { stable: true, drift: "0.0222" } }
  - { name: load 0.345, arrivals: { rate: 0.69 }, claims: { stable: true, drift: "0.0072" } }
  - { name: load 0.3466, arrivals: { rate: 0.6932 }, claims: { stable: true, drift: "0.0025" } }
  - { name: load 0.348, arrivals: { rate: 0.696 }, claims: { stable: false } }
  - { name: load 0.35, arrivals: { rate: 0.7 }, claims: { stable: false } }
  - { name: load 0.36, arrivals: { rate: 0.72 }, claims: { stable: false } }

# Van Houdt and Blondia (2001), Table 1: stability of CTM under Poisson input
# The paper's d_s is `drift`. Its d_t, for unstable loads, depends on its truncation and is left out.
model: ctm
arrivals: { type: poisson }
measures: [drift]
run: { precision: 0.05, maxTime: 0.5 }
cases:
  - name: load 0.1
    arrivals: { rate: 0.1 }
    claims: { stable: true, drift: { value: "0.9745", tolerance: 0.0001 } }
  - { name: load 0.3, arrivals: { rate: 0.3 }, claims: { stable: true, drift: "0.5207" } }
  - { name: load 0.35, arrivals: { rate: 0.35 }, claims: { stable: true, drift: "0.1215" } }
  - name: load 0.355
    arrivals: { rate: 0.355 }
    claims: { stable: true, drift: { value: "0.0617", erratum: "a misprint for 0.0642; the rows beside it agree" } }
  - { name: load 0.36, arrivals: { rate: 0.36 }, claims: { stable: true, drift: "0.0023" } }
  - { name: load 0.3601, arrivals: { rate: 0.3601 }, claims: { stable: true, drift: "0.0010" } }
  - { name: load 0.36015, arrivals: { rate: 0.36015 }, claims: { stable: true, drift: "0.0003" } }
  - { name: load 0.3602, arrivals: { rate: 0.3602 }, claims: { stable: false } }
  - { name: load 0.3603, arrivals: { rate: 0.3603 }, claims: { stable: false } }
  - { name: load 0.3605, arrivals: { rate: 0.3605 }, claims: { stable: false } }
  - { name: load 0.361, arrivals: { rate: 0.361 }, claims: { stable: false } }
  - { name: load 0.3625, arrivals: { rate: 0.3625 }, claims: { stable: false } }
  - { name: load 0.37, arrivals: { rate: 0.37 }, claims: { stable: false } }
  - { name: load 0.4, arrivals: { rate: 0.4 }, claims: { stable: false } }

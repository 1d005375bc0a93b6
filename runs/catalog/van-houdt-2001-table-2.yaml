# Van Houdt and Blondia (2001), Table 2: stability of CTM under Erlang input
# The paper's d_s is `drift`. Its d_t, for unstable loads, depends on its truncation and is left out.
model: ctm
arrivals: { type: erlang }
measures: [drift]
run: { precision: 0.05, maxTime: 0.5 }
cases:
  - { name: order 2 at 0.3625, arrivals: { phases: 2, rate: 0.3625 }, claims: { stable: true, drift: "0.1035" } }
  - { name: order 2 at 0.365, arrivals: { phases: 2, rate: 0.365 }, claims: { stable: true, drift: "0.0199" } }
  - { name: order 2 at 0.3655, arrivals: { phases: 2, rate: 0.3655 }, claims: { stable: true, drift: "0.0017" } }
  - { name: order 2 at 0.3656, arrivals: { phases: 2, rate: 0.3656 }, claims: { stable: false } }
  - { name: order 2 at 0.3658, arrivals: { phases: 2, rate: 0.3658 }, claims: { stable: false } }
  - { name: order 3 at 0.366, arrivals: { phases: 3, rate: 0.366 }, claims: { stable: true, drift: "0.1203" } }
  - { name: order 3 at 0.367, arrivals: { phases: 3, rate: 0.367 }, claims: { stable: true, drift: "0.0468" } }
  - { name: order 3 at 0.3675, arrivals: { phases: 3, rate: 0.3675 }, claims: { stable: true, drift: "0.0059" } }
  - { name: order 3 at 0.3676, arrivals: { phases: 3, rate: 0.3676 }, claims: { stable: false } }
  - { name: order 3 at 0.368, arrivals: { phases: 3, rate: 0.368 }, claims: { stable: false } }
  - { name: order 4 at 0.3675, arrivals: { phases: 4, rate: 0.3675 }, claims: { stable: true, drift: "0.1313" } }
  - { name: order 4 at 0.368, arrivals: { phases: 4, rate: 0.368 }, claims: { stable: true, drift: "0.0574" } }
  - { name: order 4 at 0.369, arrivals: { phases: 4, rate: 0.369 }, claims: { stable: false } }
  - { name: order 4 at 0.37, arrivals: { phases: 4, rate: 0.37 }, claims: { stable: false } }

# Van Velthoven, Van Houdt and Blondia (2006), Section 4: the capacity of CTM, and its throughput in slot ten million
model: ctm
arrivals: { type: poisson }
measures: [throughput@10000000]
run: { precision: 0.05, maxTime: 1 }
cases:
  - { name: capacity, arrivals: { rate: 0.3 }, measures: [capacity], claims: { capacity: "0.360177" } }
  - { name: just below capacity, arrivals: { rate: 0.36 }, claims: { throughput@10000000: "0.35996" } }
  - { name: just above capacity, arrivals: { rate: 0.365 }, claims: { throughput@10000000: "0.35812" } }
  - name: the two-phase input of Figure 6 is stable, and its throughput tends to 0.3
    arrivals: { type: mmpp, rates: [0.5, 0.1], transitions: [[0.999, 0.001], [0.001, 0.999]] }
    measures: [throughput]
    claims: { stable: true, throughput: "0.3" }

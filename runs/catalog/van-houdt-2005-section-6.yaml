# FS-ALOHA's capacity, which of five loads are stable, and the limit of its throughput
name: Van Houdt and Blondia (2005), section 6
model: fs-aloha
newSlots: 5
retrySlots: 5
measures: [capacity]
run: {precision: 0.05, maxTime: 1}
cases:
  # The paper finds frame 1e5 equal to the limit in 14 digits. Nine are claimed, which the solver's error can resolve.
  - arrivals: {type: poisson, rate: 3}
    claims:
      stable: true
      capacity: "0.348744"
      throughput@100001: "0.300000000"
      throughput: {value: "3.0", erratum: "the limit is given as λ, the requests a frame; a slot has λ/10"}
  - arrivals: {type: poisson, rate: 3.4}
    claims:
      stable: true
      capacity: "0.348744"
      throughput@100001: "0.340000000"
      throughput: {value: "3.4", erratum: "the limit is given as λ, the requests a frame; a slot has λ/10"}
  - {arrivals: {type: poisson, rate: 3.7}, claims: {stable: false, capacity: "0.348744"}}
  - {arrivals: {type: poisson, rate: 5}, claims: {stable: false, capacity: "0.348744"}}
  - {arrivals: {type: poisson, rate: 8}, claims: {stable: false, capacity: "0.348744"}}

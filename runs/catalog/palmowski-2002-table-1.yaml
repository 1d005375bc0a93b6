# The mean waiting time at queue 2 of the gated tandem, with batches of at most 3 or 4
name: Palmowski, Schlegel and Boxma (2002), Table 1
model: gated-tandem
service: {type: erlang, phases: 2, mean: 1}
coupling: published
measures: [waiting2]
run: {precision: 0.01, maxTime: 3}
cases:
  - maxBatch: 3
    arrivals: {type: poisson, rate: 0.5}
    dataMean: 0.5
    update: 0.5
    claims: {waiting2: {value: "0.1965", tolerance: 0.0001}} # 0.19655002, rounded down
  - maxBatch: 3
    arrivals: {type: poisson, rate: 0.5}
    dataMean: 0.5
    update: 0.3
    claims: {waiting2: {value: "0.1325", tolerance: 0.0001}} # 0.132426, rounded up
  - {maxBatch: 3, arrivals: {type: poisson, rate: 0.3}, dataMean: 0.5, update: 0.5, claims: {waiting2: "0.0997"}}
  - maxBatch: 3
    arrivals: {type: poisson, rate: 0.3}
    dataMean: 0.3
    update: 0.5
    claims: {waiting2: {value: "0.0336", erratum: "the paper's Theorem 4.2 gives 0.0299"}}
  - {maxBatch: 4, arrivals: {type: poisson, rate: 0.5}, dataMean: 0.5, update: 0.5, claims: {waiting2: "0.2070"}}
  - maxBatch: 4
    arrivals: {type: poisson, rate: 0.5}
    dataMean: 0.5
    update: 0.3
    claims: {waiting2: {value: "0.1555", erratum: "the paper's Theorem 4.2 gives 0.1356"}}
  - maxBatch: 4
    arrivals: {type: poisson, rate: 0.3}
    dataMean: 0.5
    update: 0.5
    claims: {waiting2: {value: "0.1513", erratum: "the paper's Theorem 4.2 gives 0.1010"}}
  - maxBatch: 4
    arrivals: {type: poisson, rate: 0.3}
    dataMean: 0.3
    update: 0.5
    claims: {waiting2: {value: "0.0805", erratum: "the paper's Theorem 4.2 gives 0.0301"}}

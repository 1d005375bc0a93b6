model: sta
arrivals: { type: poisson, rate: 0.1 }
measures: [capacity]
run: { precision: 0.2 }

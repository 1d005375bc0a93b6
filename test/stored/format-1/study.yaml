name: kept
model: ctm
arrivals: { type: poisson, rate: 0.1 }
measures: [delay, idle]
claims: { delay: "1.47" }
run: { slots: 500000, precision: 0.05 }

model: ctm
arrivals: { type: poisson, rate: 0.1 }
measures: [delay, delay.tail(3), backlog@5]
run: { precision: 0.2 }

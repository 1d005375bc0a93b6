arrivals: {type: poisson, rate: 0.2}
measures: [delay]
run: {slots: 100000}
cases:
  - model: ./relative.ts
  - model: ./mapped.ts

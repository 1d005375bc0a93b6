# The results that must not change when the protocol's code is edited.
model: ../own-protocol/stabilized-aloha.ts
arrivals: { type: poisson, rate: 0.2 }
measures: [delay, transmissions]
run: { precision: 0.02 }

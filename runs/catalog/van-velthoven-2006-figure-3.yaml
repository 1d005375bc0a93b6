# Van Velthoven, Van Houdt and Blondia (2006), Figure 3: throughput of CTM in the first slots of an overload
model: ctm
arrivals: { type: poisson }
sweep: { arrivals.rate: [0.365, 0.45, 0.6, 0.8] }
measures: [throughput@1..20]
run: { precision: 0.05, maxTime: 20 }

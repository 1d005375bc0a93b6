# Van Velthoven, Van Houdt and Blondia (2006), Figure 2: throughput of CTM in slot n, below and above capacity
model: ctm
arrivals: { type: poisson }
sweep: { arrivals.rate: [0.3, 0.36, 0.365, 0.4] }
measures: [throughput@1, throughput@10, throughput@30, throughput@100, throughput@300, throughput@1000]
run: { precision: 0.05, maxTime: 20 }

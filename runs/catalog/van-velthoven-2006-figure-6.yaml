# Van Velthoven, Van Houdt and Blondia (2006), Figure 6: throughput of CTM in slot n under two-phase input that starts overloaded
model: ctm
arrivals: { type: mmpp, rates: [0.5, 0.1], transitions: [[0.999, 0.001], [0.001, 0.999]], initial: [1, 0] }
measures: [throughput@1, throughput@10, throughput@100, throughput@500, throughput@1000, throughput@1500, throughput@2500]
run: { precision: 0.05, maxTime: 60 }

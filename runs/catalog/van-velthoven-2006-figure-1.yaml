# Van Velthoven, Van Houdt and Blondia (2006), Figure 1: throughput of CTM in slot n at Poisson 0.3
# The figure shows how the reset chain's phases affect its accuracy: add --method published --set resetPhases=10.
model: ctm
arrivals: { type: poisson, rate: 0.3 }
measures: [throughput@10, throughput@20, throughput@50, throughput@100, throughput@200, throughput@500, throughput@1000]
run: { precision: 0.05, maxTime: 20 }

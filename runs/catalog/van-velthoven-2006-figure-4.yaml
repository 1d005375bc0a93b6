# Van Velthoven, Van Houdt and Blondia (2006), Figure 4: mean time to the n-th success of CTM under Poisson input
model: ctm
arrivals: { type: poisson }
sweep: { arrivals.rate: [0.1, 0.2, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6] }
measures: [successTime@50, successTime@100, successTime@200]
run: { precision: 0.05, maxTime: 20 }

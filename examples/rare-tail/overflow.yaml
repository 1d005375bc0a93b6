# How often does the queue of a link exceed 10 or 30 packets, under bursty traffic at load 0.5?
model: dmap-ph-1
arrivals: { type: ipp, rate: 0.5, meanOn: 5, meanOff: 5 }
service: { type: deterministic, mean: 2 }
measures: [queueLength.tail(10), queueLength.tail(30)]
run: { precision: 0.2 }

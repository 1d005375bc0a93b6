# A link that needs 3 ms for each packet, fed by a trace of arrival times in seconds.
# packets.csv is synthetic: 40 s of {type: ipp, rate: 0.3, meanOn: 20, meanOff: 40}, in slots of 1 ms.
model: dmap-ph-1
arrivals: { type: trace, file: packets.csv, column: time, slotLength: 1ms }
service: { type: deterministic, mean: 3 }
measures: [sojourn, sojourn.quantile(0.99)]

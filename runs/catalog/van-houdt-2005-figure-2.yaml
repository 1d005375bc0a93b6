# FS-ALOHA's throughput in frames 10 to 1000, at two stable loads and three in overload
name: Van Houdt and Blondia (2005), Figure 2
model: fs-aloha
arrivals: {type: poisson, rate: 3}
newSlots: 5
retrySlots: 5
# The paper counts frames from 0, so its frame f is @(f + 1).
measures: [throughput@11, throughput@31, throughput@101, throughput@301, throughput@1001]
run: {precision: 0.03, maxTime: 20}
sweep: {arrivals.rate: [3, 3.4, 3.7, 5, 8]}

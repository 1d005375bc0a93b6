# Ten saturated ALOHA stations, and a receiver that decodes up to 1, 2 or 4 packets per slot.
model: slotted-aloha
arrivals: { type: saturated, stations: 10 }
stations: 10
sweep: { channel.reception: [1, 2, 4] }

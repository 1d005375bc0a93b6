# A short example of every model, with a sweep, a transient measure, a tail probability and a claim
- name: The stack algorithm under a rising load
  model: ctm
  arrivals: { type: poisson }
  sweep: { arrivals.rate: { from: 0.05, to: 0.3, step: 0.05 } }
  measures: [delay, collision]
  run: &run { precision: 0.02 }

- name: The stack algorithm clears a conflict of eight
  model: ctm
  arrivals: { type: poisson, rate: 0.2 }
  initialCollision: 8
  measures: [backlog@2, backlog@5, backlog@10, backlog@20, backlog@40, backlog@80]
  run: *run

- name: Molle and Shih's mean delay, and the tail beyond it
  model: sta
  arrivals: { type: poisson, rate: 0.25 }
  measures: [delay, delay.tail(2), delay.tail(5), delay.tail(10), delay.tail(15), delay.tail(20)]
  claims: { delay: "4.184" }
  run: *run

- name: A window lifts the modified tree above its gated capacity
  model: mta
  arrivals: { type: poisson, rate: 0.4 }
  window: 2.5
  measures: [delay, criLength]
  run: *run

- name: FS-ALOHA under bursty traffic
  model: fs-aloha
  arrivals: { type: mmpp, rates: [1, 4], transitions: [[0.95, 0.05], [0.1, 0.9]] }
  newSlots: 5
  retrySlots: 5
  measures: [throughput, delay, sets@10]
  run: *run

- name: A reader adapts its frames to 50 tags
  model: framed-aloha
  arrivals: { type: burst, packets: 50 }
  frame: 32
  perCollision: 2.39
  measures: [clearTime, delay, transmissions]
  run: *run

- name: Two copies and cancellation, in frames of 20
  model: irsa
  arrivals: { type: poisson, rate: 0.5 }
  frame: 20
  measures: [throughput, loss]
  run: *run

- name: Two saturated Wi-Fi stations
  model: dcf
  arrivals: { type: saturated, stations: 2 }
  maxWindow: 256
  lengths: [50, 8982, 8713]
  payload: 8184
  measures: [efficiency, throughput, delay]
  run: *run

- name: Cellular devices wake at once, and try three times
  model: rach
  arrivals: { type: burst }
  attempts: 3
  sweep: { arrivals.packets: [60, 100, 150] }
  measures: [loss, delay]
  run: *run

- name: A threshold keeps the information of six stations fresh
  model: threshold-aloha
  arrivals: { type: saturated, stations: 6 }
  probability: 0.35
  threshold: 12
  measures: [age, throughput]
  run: *run

- name: A gated queue feeds a second one
  model: gated-tandem
  arrivals: { type: poisson, rate: 0.5 }
  service: { type: erlang, phases: 2, mean: 1 }
  dataMean: 0.5
  update: 0.5
  measures: [sojourn1, waiting2]
  run: *run

- name: One server in discrete time
  model: dmap-ph-1
  arrivals: { type: bernoulli, rate: 0.2 }
  service: { type: negative-binomial, phases: 2, mean: 4 }
  measures: [waiting, sojourn@10]
  run: *run

- name: A switch's output queue, with batches and a buffer
  model: dmap-ph-1
  arrivals: { type: ibp, sources: 4, probability: 0.6, meanOn: 5, meanOff: 10 }
  service: { type: deterministic, mean: 1 }
  buffer: 5
  measures: [loss, waiting]
  run: *run

- name: A chain of your own
  model: qbd
  up: [[0.3]]
  local: [[0.3]]
  down: [[0.4]]
  boundary: { local: [[0.7]], up: [[0.3]], down: [[0.4]] }
  measures: [level, level@50]
  run: *run

- name: M/M/1/5 in overload, as a chain in continuous time
  model: qbd
  time: continuous
  up: [[3]]
  local: [[-5]]
  down: [[2]]
  boundary: { local: [[-3]], up: [[3]], down: [[2]] }
  maxLevel: 5
  measures: [level, loss]
  run: *run

- name: A tree of your own
  model: tree-process
  root: [[0.7]]
  up: [[[0.1]], [[0.2]]]
  down: [[[0.7]], [[0.7]]]
  measures: [level, level@10]
  run: *run

- name: Successive interference cancellation
  model: sicta
  arrivals: { type: poisson, rate: 0.6 }
  measures: [throughput, delay]
  run: *run

- name: Gallager's splitting
  model: fcfs-splitting
  arrivals: { type: poisson, rate: 0.4 }
  measures: [throughput, delay]
  run: *run

- name: Two ALOHA stations, with errors and capture
  model: slotted-aloha
  arrivals: { type: poisson, rate: 0.25 }
  stations: 2
  probability: 0.5
  channel: { errorRate: 0.1, capture: 0.4 }
  measures: [throughput, delay]
  run: *run

# Backoff is solved only for one station. A stable protocol delivers what arrives, and that much can be claimed.
- name: Exponential backoff
  model: exponential-backoff
  arrivals: { type: poisson, rate: 0.15 }
  stations: 10
  maxWindow: 64
  measures: [throughput, delay]
  claims: { throughput: "0.150" }
  run: *run

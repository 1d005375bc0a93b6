# Bianchi's fixed point, Liva's threshold and the age of information of many stations, checked against the full models
# The formulas work out every fixed point and minimum. Each `within` is the error that was found, with room for noise.

# Every transmission is taken to collide with one probability, whatever came before. If that is q, a station sends in a
# slot with the probability `sending`; p is the q that this reproduces.
- name: Bianchi's fixed point
  model: dcf
  arrivals: { type: saturated }
  minWindow: 32
  maxWindow: 256
  lengths: [50, 8982, 8713]
  payload: 8184
  define:
    N: arrivals.stations
    doublings: round(log2(maxWindow / minWindow))
    sending: 2 / (1 + minWindow + q * minWindow * sum((2 * q)^i for i in range(doublings)))
    p: fzero(1 - (1 - sending)^(N - 1) - q, q, 0, 1)
    tau: 1 - (1 - p)^(1 / (N - 1))
    empty: (1 - tau)^N
    alone: N * tau * (1 - p)
  sweep: { arrivals.stations: [2, 5, 10, 20, 50] }
  claims:
    efficiency:
      formula: alone * payload / (empty * lengths[0] + alone * lengths[1] + (1 - empty - alone) * lengths[2])
      within: 1%
    transmissions: { formula: 1 / (1 - p), within: 1.5% }
  run: { precision: 0.004 }

# Density evolution, for an infinite frame. Cancellation stalls with a fraction u of the copies still covered if the load is
# `stall`. Below the least such load, which is the threshold 0.938, nothing is lost. The claim is on the copies sent for
# each delivered packet: below the threshold, its relative error is the loss.
- &liva
  name: Liva's threshold, in a frame of 200
  model: irsa
  arrivals: { type: burst }
  frame: 200
  replicas: [0, 0.5, 0.28, 0, 0, 0, 0, 0.22]
  define:
    load: arrivals.packets / frame
    copies: sum((d + 1) * replicas[d] for d in range(len(replicas)))
    u: k / 200
    stall: -ln(1 - u) / sum((d + 1) * replicas[d] * u^d for d in range(len(replicas)))
    threshold: min(stall for k in range(1, 200))
    last: max(k * (stall < load) for k in range(1, 200))
    covered: 0 if load < threshold else fzero(stall - load, k, last, last + 1) / 200
    lost: sum(replicas[d] * covered^(d + 1) for d in range(len(replicas)))
  claims: { transmissions: { formula: copies / (1 - lost) } }
  cases:
    - { arrivals.packets: 120, claims.transmissions.within: 3% }
    - { arrivals.packets: 160, claims.transmissions.within: 7% }
    - { arrivals.packets: 180, claims.transmissions.within: 50%, run.precision: 0.03 }
    - { arrivals.packets: 200, claims.transmissions.within: 6%, run.precision: 0.03 }
  run: { precision: 0.015 }

- <<: *liva
  name: Liva's threshold, in a frame of 2000
  frame: 2000
  cases:
    - { arrivals.packets: 1600, claims.transmissions.within: 3% }
    - { arrivals.packets: 1750, claims.transmissions.within: 4% }
    - { arrivals.packets: 2000, claims.transmissions.within: 6%, run.precision: 0.03 }

# Yavascan and Uysal's limit of many stations. An active station waits `wait` × N slots for a success and is then silent for
# r × N, which must reproduce the fraction k of active stations. This is the root at which fewer than half are active.
- model: threshold-aloha
  arrivals: { type: saturated }
  define:
    N: arrivals.stations
    r: threshold / N
    a: probability * N
    active: fzero(1 / (1 + r * a * exp(-a * k)) - k, k, 0, 0.4)
    wait: exp(a * active) / a
  claims: { age: { formula: N * (wait + r^2 / (2 * (r + wait))) } }
  cases:
    # The threshold is 1.8 N, and the probability 3 / N.
    - { name: Age of 10 stations, arrivals.stations: 10, threshold: 18, probability: 0.3, claims.age.within: 25%, run.precision: 0.05 }
    - { name: Age of 30 stations, arrivals.stations: 30, threshold: 54, probability: 0.1, claims.age.within: 10% }
    - { name: Age of 100 stations, arrivals.stations: 100, threshold: 180, probability: 0.03, claims.age.within: 5% }
    # At 2.2 N and 4.69 / N the limit is 1.416 N, but the equation has a second stable root, with most stations active.
    - name: Published optimum for 20
      arrivals.stations: 20
      threshold: 44
      probability: 0.2345
      claims.age.within: 50%
      claims.age.erratum: with these rounded figures, the stations spend most of their time in a congested regime
      run.precision: 0.1
  run: { precision: 0.015 }

# Van Houdt and Blondia (2001), Sections 7 and 9.1: the capacities of CTM that the text gives
# An interval in the text is a claim on its middle, with half its width as the tolerance.
model: ctm
measures: [capacity]
run: { precision: 0.05, maxTime: 1 }
cases:
  - name: Poisson, to six digits
    arrivals: { type: poisson, rate: 0.3 }
    claims: { capacity: "0.360177" }
  - name: Poisson, to nine digits
    arrivals: { type: poisson, rate: 0.3 }
    claims:
      capacity: { value: "0.360177147", erratum: "the last three digits should be 028" }
  - name: Poisson is unstable at 0.36018
    arrivals: { type: poisson, rate: 0.36018 }
    measures: [drift]
    claims: { stable: false }
  # Packets this regular rarely collide, so an empty system can carry an overload for very long before its backlog starts
  # to grow. A short simulation cannot find their capacity, and is given almost no time.
  - name: Erlang of order 15, between Poisson's 0.36 and 0.375
    arrivals: { type: erlang, phases: 15, rate: 0.3 }
    run: { maxTime: 0.01 }
    claims: { capacity: { value: "0.3675", tolerance: 0.0075 } }
  # The text has the capacity grow with the order, which would put order 15 between order 6's 0.368659 and 0.375.
  - name: Erlang of order 15, above order 6
    arrivals: { type: erlang, phases: 15, rate: 0.3 }
    run: { maxTime: 0.01 }
    claims:
      capacity: { value: "0.37183", tolerance: 0.00317, erratum: "the capacity peaks at order 6, and then falls" }
  - name: MMPP with rates 2 to 1 and sojourns of 30, in [0.359, 0.36]
    arrivals: { type: mmpp, rates: [0.4, 0.2], transitions: [[29/30, 1/30], [1/30, 29/30]] }
    claims:
      capacity: { value: "0.3595", tolerance: 0.0005, erratum: "0.358031 lies below the printed interval" }
  - name: IPP on 300 and off 300, in [0.3466, 0.348]
    arrivals: { type: ipp, rate: 0.6, meanOn: 300, meanOff: 300 }
    claims: { capacity: { value: "0.3473", tolerance: 0.0007 } }
  - name: IPP on 30 and off 210, in [0.3466, 0.348]
    arrivals: { type: ipp, rate: 2.4, meanOn: 30, meanOff: 210 }
    claims: { capacity: { value: "0.3473", tolerance: 0.0007 } }
  - name: IPP on 30 and off 30, in [0.348, 0.349]
    arrivals: { type: ipp, rate: 0.6, meanOn: 30, meanOff: 30 }
    claims: { capacity: { value: "0.3485", tolerance: 0.0005 } }
  - name: Batches 2+2, in [0.346620, 0.347826]
    arrivals: { type: bulk, batches: [2, 2], meanGap: 12 }
    claims: { capacity: { value: "0.347223", tolerance: 0.000603 } }
  # Inputs that the text finds stable at the load ln(2)/2 = 0.346574.
  - name: Four pairs at ln(2)/2
    arrivals: { type: bulk, batches: [2, 2, 2, 2], meanGap: 19.083121 }
    measures: [drift]
    claims: { stable: true }
  - name: Five pairs at ln(2)/2
    arrivals: { type: bulk, batches: [2, 2, 2, 2, 2], meanGap: 23.853901 }
    measures: [drift]
    claims: { stable: true }
  - name: Batches of 5 at ln(2)/2
    arrivals: { type: bulk, batches: [5], meanGap: 13.42695 }
    measures: [drift]
    claims: { stable: true }
  - name: Batches of 10 at ln(2)/2
    arrivals: { type: bulk, batches: [10], meanGap: 27.853901 }
    measures: [drift]
    claims: { stable: true }
  - name: IPP on 3000 and off 3000 at ln(2)/2
    arrivals: { type: ipp, rate: 0.693147, meanOn: 3000, meanOff: 3000 }
    measures: [drift]
    claims: { stable: true }
  # The text asks whether any input is unstable below ln(2)/2. This one is, at the load 0.3465; the claim is ours.
  - name: Eight pairs, below ln(2)/2
    arrivals: { type: bulk, batches: [2, 2, 2, 2, 2, 2, 2, 2], meanGap: 38.176 }
    measures: [drift]
    claims: { stable: false }

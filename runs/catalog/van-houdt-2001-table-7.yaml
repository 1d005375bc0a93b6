# Van Houdt and Blondia (2001), Table 7: delay, transmissions and backlog of CTM under on/off sources at load 0.25
# Rows 7 to 9 are printed with a third of the sojourn times given here; the printed results belong to these.
model: ctm
measures: [delay, transmissions, backlog, collision]
run: { precision: 0.05, maxTime: 2 }
cases:
  - name: "row 1: 20 sources, on 20, off 20"
    arrivals: { type: ibp, switching: single, sources: 20, probability: 0.025, meanOn: 20, meanOff: 20 }
    claims:
      delay: "5.28"
      transmissions: "2.24"
      collision: "0.1349"
      backlog: { value: "1.76", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "59", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "78", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 2: 20 sources, on 100, off 100"
    arrivals: { type: ibp, switching: single, sources: 20, probability: 0.025, meanOn: 100, meanOff: 100 }
    claims:
      delay: "6.49"
      transmissions: "2.32"
      collision: "0.1431"
      backlog: { value: "2.04", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "87", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "109", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 3: 20 sources, on 500, off 500"
    arrivals: { type: ibp, switching: single, sources: 20, probability: 0.025, meanOn: 500, meanOff: 500 }
    claims:
      delay: "8.58"
      transmissions: "2.39"
      collision: "0.1496"
      backlog: { value: "2.55", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "189", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "223", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 4: 10 sources, on 20, off 20"
    arrivals: { type: ibp, switching: single, sources: 10, probability: 0.05, meanOn: 20, meanOff: 20 }
    claims:
      delay: "5.78"
      transmissions: "2.27"
      collision: "0.1375"
      backlog: { value: "1.88", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "66", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "85", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 5: 10 sources, on 100, off 100"
    arrivals: { type: ibp, switching: single, sources: 10, probability: 0.05, meanOn: 100, meanOff: 100 }
    claims:
      delay: "8.62"
      transmissions: "2.43"
      collision: "0.1532"
      backlog: { value: "2.55", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "118", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "143", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 6: 10 sources, on 500, off 500"
    arrivals: { type: ibp, switching: single, sources: 10, probability: 0.05, meanOn: 500, meanOff: 500 }
    claims:
      delay: "16.04"
      transmissions: "2.56"
      collision: "0.1661"
      backlog: { value: "4.37", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "320", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "372", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 7: 10 sources, on 20, off 60"
    arrivals: { type: ibp, switching: single, sources: 10, probability: 0.1, meanOn: 20, meanOff: 60 }
    claims:
      delay: "10.97"
      transmissions: "2.62"
      collision: "0.1705"
      backlog: { value: "3.09", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "124", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "139", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 8: 10 sources, on 100, off 300"
    arrivals: { type: ibp, switching: single, sources: 10, probability: 0.1, meanOn: 100, meanOff: 300 }
    claims:
      delay: "32.46"
      transmissions: "2.96"
      collision: "0.2041"
      backlog: { value: "8.37", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "401", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "412", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 9: 10 sources, on 500, off 1500"
    arrivals: { type: ibp, switching: single, sources: 10, probability: 0.1, meanOn: 500, meanOff: 1500 }
    claims:
      delay: "128.65"
      transmissions: "3.17"
      collision: "0.2239"
      backlog: { value: "32.37", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "1638", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "1636", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 10: 5 sources, on 20, off 20"
    arrivals: { type: ibp, switching: single, sources: 5, probability: 0.1, meanOn: 20, meanOff: 20 }
    claims:
      delay: "6.75"
      transmissions: "2.31"
      collision: "0.1413"
      backlog: { value: "2.11", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "78", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "96", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 11: 5 sources, on 100, off 100"
    arrivals: { type: ibp, switching: single, sources: 5, probability: 0.1, meanOn: 100, meanOff: 100 }
    claims:
      delay: "13.90"
      transmissions: "2.61"
      collision: "0.1702"
      backlog: { value: "3.82", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "177", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "206", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 12: 5 sources, on 500, off 500"
    arrivals: { type: ibp, switching: single, sources: 5, probability: 0.1, meanOn: 500, meanOff: 500 }
    claims:
      delay: "40.30"
      transmissions: "2.84"
      collision: "0.1925"
      backlog: { value: "10.37", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "579", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "658", erratum: "too low; it follows the pmf, not the tail" }
  - name: "row 13: Poisson"
    arrivals: { type: poisson, rate: 0.25 }
    claims:
      delay: "4.79"
      transmissions: "2.20"
      collision: "0.1318"
      backlog: { value: "1.65", erratum: too high by 1 }
      backlog.quantile(0.999999999): { value: "51", erratum: "too low; it follows the pmf, not the tail" }
      stackDepth.quantile(0.999999999): { value: "71", erratum: "too low; it follows the pmf, not the tail" }

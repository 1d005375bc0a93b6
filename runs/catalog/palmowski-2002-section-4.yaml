# The gated tandem's stability limit, and its waiting time at queue 2 under the paper's recursion and in the real tandem
- name: Palmowski, Schlegel and Boxma (2002), section 4, stability
  model: gated-tandem
  service: {type: erlang, phases: 2, mean: 1}
  coupling: published
  measures: [waiting2]
  run: {precision: 0.05, maxTime: 10}
  cases:
    # The paper's limit is 0.5 for these two.
    - {arrivals: {type: poisson, rate: 0.4}, dataMean: 1.75, update: 0.5, claims: {stable: true}}
    - {arrivals: {type: poisson, rate: 0.6}, dataMean: 1.75, update: 0.5, claims: {stable: false}}
    # Here it is 2.32.
    - arrivals: {type: poisson, rate: 1.2}
      dataMean: 0.2
      update: 0.1
      claims: {stable: {value: true, erratum: "the limit of section 4 holds only together with section 3's λβ < 1"}}

- name: Palmowski, Schlegel and Boxma (2002), section 4.1, the two couplings
  model: gated-tandem
  arrivals: {type: poisson, rate: 0.5}
  service: {type: erlang, phases: 2, mean: 1}
  dataMean: 0.5
  update: 0.5
  measures: [waiting2]
  run: {precision: 0.02, maxTime: 10}
  sweep: {coupling: [published, physical]}

# Mean and standard deviation of the delay in the standard and modified tree algorithms with gated access
- name: Molle and Shih (1992), Table 3, STA
  model: sta
  measures: [delay, delay.sd]
  run: {precision: 0.05, maxTime: 1}
  cases:
    - arrivals: {type: poisson, rate: 0}
      claims:
        delay: "1.5"
        delay.sd: {value: "0.08333", erratum: "1/12 is the variance, not the standard deviation"}
    - {arrivals: {type: poisson, rate: 0.05}, claims: {delay: "1.671", delay.sd: "0.9659"}}
    - {arrivals: {type: poisson, rate: 0.10}, claims: {delay: "1.909", delay.sd: "1.549"}}
    - {arrivals: {type: poisson, rate: 0.15}, claims: {delay: "2.273", delay.sd: "2.306"}}
    - {arrivals: {type: poisson, rate: 0.20}, claims: {delay: "2.896", delay.sd: "3.467"}}
    - {arrivals: {type: poisson, rate: 0.22}, claims: {delay: "3.288", delay.sd: "4.153"}}
    - {arrivals: {type: poisson, rate: 0.25}, claims: {delay: "4.184", delay.sd: "5.659"}}
    - {arrivals: {type: poisson, rate: 0.28}, claims: {delay: "5.892", delay.sd: "8.419"}}
    - {arrivals: {type: poisson, rate: 0.30}, claims: {delay: "8.246", delay.sd: "12.14"}}
    - {arrivals: {type: poisson, rate: 0.31}, claims: {delay: "10.38", delay.sd: "15.48"}}
    - {arrivals: {type: poisson, rate: 0.32}, claims: {delay: "14.11", delay.sd: "21.29"}}
    - {arrivals: {type: poisson, rate: 0.33}, claims: {delay: "22.28", delay.sd: "34.04"}}
    - arrivals: {type: poisson, rate: 0.34}
      claims:
        delay: "55.11"
        delay.sd: {value: "85.44", erratum: "the tail estimate (14) overshoots"}
    - {arrivals: {type: poisson, rate: 0.35}, claims: {stable: false}}
    - {arrivals: {type: poisson, rate: 0.36}, claims: {stable: false}}
    - {arrivals: {type: poisson, rate: 0.37}, claims: {stable: false}}
- name: Molle and Shih (1992), Table 3, MTA
  model: mta
  measures: [delay, delay.sd]
  run: {precision: 0.05, maxTime: 1}
  cases:
    - arrivals: {type: poisson, rate: 0}
      claims:
        delay: "1.5"
        delay.sd: {value: "0.08333", erratum: "1/12 is the variance, not the standard deviation"}
    - {arrivals: {type: poisson, rate: 0.05}, claims: {delay: "1.640", delay.sd: "0.7682"}}
    - {arrivals: {type: poisson, rate: 0.10}, claims: {delay: "1.825", delay.sd: "1.190"}}
    - {arrivals: {type: poisson, rate: 0.15}, claims: {delay: "2.089", delay.sd: "1.716"}}
    - {arrivals: {type: poisson, rate: 0.20}, claims: {delay: "2.502", delay.sd: "2.470"}}
    - {arrivals: {type: poisson, rate: 0.22}, claims: {delay: "2.740", delay.sd: "2.886"}}
    - {arrivals: {type: poisson, rate: 0.25}, claims: {delay: "3.238", delay.sd: "3.727"}}
    - {arrivals: {type: poisson, rate: 0.28}, claims: {delay: "4.038", delay.sd: "5.042"}}
    - {arrivals: {type: poisson, rate: 0.30}, claims: {delay: "4.912", delay.sd: "6.454"}}
    - {arrivals: {type: poisson, rate: 0.31}, claims: {delay: "5.543", delay.sd: "7.466"}}
    - {arrivals: {type: poisson, rate: 0.32}, claims: {delay: "6.392", delay.sd: "8.827"}}
    - arrivals: {type: poisson, rate: 0.33}
      claims:
        delay: "7.603"
        delay.sd: {value: "10.76", tolerance: 0.01}
    - {arrivals: {type: poisson, rate: 0.34}, claims: {delay: "9.471", delay.sd: "13.77"}}
    - {arrivals: {type: poisson, rate: 0.35}, claims: {delay: "12.76", delay.sd: "19.07"}}
    - arrivals: {type: poisson, rate: 0.36}
      claims:
        delay: "20.17"
        delay.sd: {value: "31.24", erratum: "the tail estimate (14) overshoots"}
    - arrivals: {type: poisson, rate: 0.37}
      claims:
        delay: {value: "54.13", erratum: "probably the chain is cut too short"}
        delay.sd: {value: "88.46", erratum: "the tail estimate (14) overshoots"}

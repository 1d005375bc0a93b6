# Massey's corrected bounds on the mean delay of the standard tree algorithm, where both are printed
# Each claim is the middle of the strict bounds, and its tolerance is half the distance between them.
name: Molle and Shih (1992), section 6
model: sta
measures: [delay]
run: {precision: 0.05, maxTime: 0.5}
cases:
  - arrivals: {type: poisson, rate: 0.05}
    claims: {delay: {value: 1.683488, tolerance: 0.081488}} # 1.602 to 1.764976
  - arrivals: {type: poisson, rate: 0.1}
    claims: {delay: {value: 1.936335, tolerance: 0.203335}} # 1.733 to 2.13967
  - arrivals: {type: poisson, rate: 0.15}
    claims: {delay: {value: 2.351185, tolerance: 0.419185}} # 1.932 to 2.77037
  - arrivals: {type: poisson, rate: 0.1696}
    claims: {delay: {value: 2.5619, tolerance: 0.5149}} # 2.047 to 3.0768
  - arrivals: {type: poisson, rate: 0.2}
    claims: {delay: {value: 3.12775, tolerance: 0.86775}} # 2.26 to 3.9955
  - arrivals: {type: poisson, rate: 0.25}
    claims: {delay: {value: 4.8745, tolerance: 1.9895}} # 2.885 to 6.864
  - arrivals: {type: poisson, rate: 0.28}
    claims: {delay: {value: 7.351, tolerance: 3.657}} # 3.694 to 11.008
  - arrivals: {type: poisson, rate: 0.3}
    claims: {delay: {value: 11.4315, tolerance: 6.6335}} # 4.798 to 18.065
  - arrivals: {type: poisson, rate: 0.315}
    claims: {delay: {value: 16.4155, tolerance: 9.8905}} # 6.525 to 26.306
  - arrivals: {type: poisson, rate: 0.33333333}
    claims: {delay: {value: 37.785, tolerance: 24.055}} # 13.73 to 61.84
  - arrivals: {type: poisson, rate: 0.34}
    claims: {delay: {value: 75.322, tolerance: 49.768}} # 25.554 to 125.09
  # The last row is printed with the load 0.347, but its bounds belong to about 0.345.
  - arrivals: {type: poisson, rate: 0.345}
    claims: {delay: {value: 324.439, tolerance: 240.861}} # 83.578 to 565.3
  - arrivals: {type: poisson, rate: 0.347}
    claims: {stable: {value: true, erratum: "0.347 is above the capacity, so no finite upper bound holds"}}

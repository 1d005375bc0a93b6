# The playout delay of a video buffer for the n-th customer, with substitute traffic: the paper does not print its matrices
name: Van Houdt and Blondia (2005), Figure 1
model: dmap-ph-1
arrivals:
  type: dbmap
  matrices:
    - - [0.9603, 0.00776, 0.00194, 0]
      - [0.00564, 0.9259, 0.00658, 0.00188]
      - [0.00182, 0.0091, 0.8918, 0.00728]
      - [0, 0.0043, 0.0172, 0.8385]
    - - [0.0297, 0.00024, 0.00006, 0]
      - [0.00036, 0.0591, 0.00042, 0.00012]
      - [0.00018, 0.0009, 0.0882, 0.00072]
      - [0, 0.0007, 0.0028, 0.1365]
service: {type: negative-binomial, phases: 10, mean: 12}
measures:
  - sojourn@50
  - sojourn@200
  - sojourn@500
  - sojourn@50.quantile(0.999999999)
  - sojourn@200.quantile(0.999999999)
  - sojourn@500.quantile(0.999999999)
run: {precision: 0.05, maxTime: 20}

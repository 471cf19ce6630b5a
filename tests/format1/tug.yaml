# Limits on the inputs beyond a box.
name: tug
period: 0.1
parameters: {power: 6}
states: [x, v]
inputs:
  main: {min: -2, max: "min(4, power/max(v, 1))", rate: 10, cost: 1}
  side: {min: -3 + t, max: 3, cost: 1}
dynamics: {x: v, v: main + side}
constraints:
  quay: x <= 1000
  supply: main + 2*side <= 1 + v
  thrust: hypot(main, side) <= 2.5
  calm: {keep: side >= -1, soft: true}
controller: {method: ecbf}

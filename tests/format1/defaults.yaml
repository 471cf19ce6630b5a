name: defaults
period: 0.01
states: [x, v]
inputs:
  a: {min: -1, max: 3}
  b: {min: -1, max: 1}
dynamics: {x: v, v: a + b}
constraints:
  wall: x <= 1
scenario: {}

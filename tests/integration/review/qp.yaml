# The QP of many rows, with two inputs and a soft constraint.
name: small
period: 0.01
states: [x, y]
inputs:
  vx: {min: -1, max: 1}
  vy: {min: -1, max: 1}
dynamics: {x: vx, y: vy}
constraints:
  post: x^2 + y^2 >= 1
  lane: {keep: y <= 2, soft: true}
controller: {method: ecbf}

name: tracker
period: 0.01
parameters:
  κ: 0.5
states: [θ, y]
inputs:
  a: {min: -1, max: 3}
  b: {min: -2, max: 2}
dynamics:
  θ: a - κ×θ²
  y: b + sin(π*t)
constraints:
  left: θ ≥ −1
  top: y**2 <= 2^2^0.5
controller:
  solver: flow
  flow_gain: [40, 60]
  flow_barrier: 200
  phi: exp(-2*h*w)
  objective: (w_left - 2)^2 + (w_top - w_left)^2/2
  gain: [[2, 0.5], [0.5, 1]]
nominal:
  b: >-
    sin(y) + cos(y) + tan(y) + asin(y) + acos(y) + atan(y) + atan2(y, 2) + sinh(y) + cosh(y)
    + tanh(y) + exp(y) + log(y) + sqrt(y) + hypot(y, 1) + abs(-y) + sign(y) + min(y, 0, 1)
    + max(y, 1) - 11

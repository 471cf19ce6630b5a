# A car with a rock in its road. Its speedometer is wrong at rest too, so a brake alone creeps.
name: rover
period: 0.05
states: [x, y, psi, v]
inputs:
  a: {min: -2, max: 1}
  steer: {min: -0.5, max: 0.5}
dynamics:
  x: v*cos(psi)
  y: v*sin(psi)
  psi: v*steer/1.2
  v: a
constraints:
  rock: (x - 10)^2 + (y - 0.3)^2 >= 1.5^2
  road: -5 <= y <= 5
  speed: v <= 3
nominal:
  a: 2.5 - v
  steer: atan2(-y, 22 - x) - psi
scenario:
  duration: 25
  goal: x >= 20
  vary: {y: [-2, 2], psi: [-0.3, 0.3], v: [0, 2]}
uncertainty:
  measurement: {x: 0.05, y: 0.05, psi: 0.01, v: 0.03}
  delay: 0.1

# What a spec can say of its errors, and of how a simulation draws them.
name: errors
period: 0.1
parameters: {strength: 1}
states: [x]
inputs:
  u: {min: -1, max: 1}
dynamics:
  x: strength*u
constraints:
  wall: x <= 9
controller: {method: ecbf}
uncertainty:
  measurement: {x: 0.01}
  disturbance: {x: 0.2}
  parameters: {strength: [0.9, 1.1]}
  delay: 0.1
nominal: {u: 1}
scenario:
  duration: 1
  plant: {strength: 1}
  errors: corner
  error_scale: 0.5
  delay: 0.3
  skipped: 0

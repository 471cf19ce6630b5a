# Adaptive cruise control in a form that 'ccbf verify' proves. Unlike cruise.yaml, the gap must
# also cover the distance lost while braking to the leader's speed.
name: cruise_braking
period: 0.02

constants:
  mass: 1650
  deceleration: 0.3*9.81
parameters:
  lead_speed: 14
  set_speed: 24

states: [v, gap]
inputs:
  force: {min: -mass*deceleration, max: mass*deceleration}
let:
  drag: 0.1 + 5*v + 0.25*v^2
  braking_distance: max(v - lead_speed, 0)^2 / (2*deceleration)
dynamics:
  v: (force - drag) / mass
  gap: lead_speed - v

constraints:
  headway: {keep: gap >= 1.8*v + braking_distance, scale: 0.02}

nominal:
  force: drag + mass*(set_speed - v)
scenario:
  start: {v: 20, gap: 100}
  duration: 30
  vary:
    v: [15, 25]
    gap: [90, 150]
domain:
  v: [0, 30]
  gap: [0, 200]
  lead_speed: [0, 30]

# A guard with uncertainty and a delay.
name: small
period: 0.01
parameters: {grip: 1}
states: [x, v]
inputs:
  u: {min: -1, max: 1}
dynamics: {x: v, v: grip*u}
constraints:
  wall: x <= 1
controller: {method: static}
backup:
  policies:
    brake: {u: -8*(v + 0.1)}
  until: v <= 0
  horizon: 2
  stride: 0.05
uncertainty:
  measurement: {x: 0.01, v: 0.05*abs(v)}
  parameters: {grip: [0.9, 1.1]}
  delay: 0.02

# A winch lifts a load through a soft clutch, with curves, a condition and equations.
name: hoist
period: 0.02
parameters: {load: 1}
curves:
  ceiling: {at: [-9, 0, 4, 8, 20], values: [3, 3, 2, 2.5, 2.5]}
  drag: {file: hoist.csv, columns: [speed, drag], shape: linear}
  torque: {at: [[0, 4], [-2, 0, 2]], values: [[6, 8, 6], [4, 6, 4]]}
states: [z, v, w]
inputs:
  u: {min: -1, max: 1}
let:
  spring: if(z > 1, 0.5*(z - 1), 0)
dynamics:
  z: v
equations:
  - (2 + load)*v' + w' = torque(z, v)*u - drag(v) - spring
  - v' + 2*w' = v - w
constraints:
  top: z <= ceiling(t)
controller: {lift: 1, braking: 0.5}
backup:
  policies:
    lower: {u: -1}
  until: v <= -0.1
  horizon: 2
nominal: {u: "if(v < 1, 0.5, 0)"}
scenario: {duration: 10}
